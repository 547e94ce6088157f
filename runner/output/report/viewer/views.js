// The views that a reader can choose from, and the drawing of one. A canvas needs no WebGL, and it prints.
const MOST_PLATES = { Results: 4, Shapes: 2, Model: 7 };  // the views of each group that are printed

const views = [
  ...scene.colours.map((colouring) => ({ group: "Results", title: colouring.title, colouring })),
  ...scene.shapes.map((shape) => ({ group: "Shapes", title: shape.title, shape })),
  ...scene.loads.map((loads) => ({ group: "Model", title: loads.title, loads })),
];
if (!scene.loads.length) views.push({ group: "Model", title: "Supports" });

// `times` scales a displaced shape.
function drawView(canvas, camera, { group, title, colouring, shape, loads }, times) {
  const sheet = new Sheet(canvas, camera);
  const isModel = group === "Model";
  if (isModel) {
    drawFloors(sheet);
    drawPlainMembers(sheet);
    sheet.write(title, [10, 40]);
  }
  if (colouring) drawColouredMembers(sheet, colouring);
  if (shape) drawShape(sheet, shape, times);
  drawSupports(sheet, isModel);
  drawSprings(sheet);
  if (!shape) drawReleases(sheet);
  if (loads) drawLoads(sheet, loads);
  sheet.drawAxes();
  sheet.drawKeys();
  return sheet;
}

// Paper has no menu, so it gets the first views of each group, and the chosen one.
function printedViews(chosen) {
  const place = (view) => views.filter(({ group }) => group === view.group).indexOf(view);
  return views.filter((view) => view === chosen || place(view) < MOST_PLATES[view.group]);
}
