// The menu, the buttons, the pointer and the printer.
const [canvas, menu, slider, buttons, hover] = ["canvas", "select", "input", "#directions", "#hover"].map((name) =>
  document.querySelector(`#viewer ${name}`));
const camera = new Camera(canvas);
const chosen = () => views[menu.selectedIndex];
const onCanvas = (event) => [event.offsetX, event.offsetY].map((at) => (at * canvas.width) / canvas.clientWidth);
let sheet;
let dragged = null;
let waiting = false;

function draw() {
  waiting = false;
  slider.parentElement.hidden = !chosen().shape;
  sheet = drawView(canvas, camera, chosen(), 2 ** slider.value);
}

function redraw() {
  if (!waiting) requestAnimationFrame(draw);
  waiting = true;
}

function describe(event) {
  const lines = pointedAt(sheet, onCanvas(event), chosen().loads);
  hover.hidden = !lines.length;
  hover.textContent = lines.join("\n");
  const left = Math.max(0, Math.min(event.offsetX + 14, canvas.clientWidth - hover.offsetWidth));
  Object.assign(hover.style, { left: `${left}px`, top: `${canvas.offsetTop + event.offsetY + 14}px` });
}

function drag(event) {
  const step = [event.clientX - dragged.clientX, event.clientY - dragged.clientY];
  if (event.shiftKey) {
    camera.origin = moved(camera.origin, step, canvas.width / canvas.clientWidth);
  } else {
    camera.turn += step[0] / 150;
    camera.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, camera.tilt + step[1] / 150));
  }
  [dragged, hover.hidden] = [event, true];
  redraw();
}

// In the section on the structure go the model's views, and among the figures the others.
function drawPlates() {
  removePlates();
  for (const view of printedViews(chosen())) {
    const plate = Object.assign(document.createElement("canvas"), { width: canvas.width, height: canvas.height });
    drawView(plate, camera, view, 2 ** slider.value);
    document.getElementById(view.group === "Model" ? "model-plates" : "plates").append(plate);
  }
  document.getElementById("viewer").classList.add("screen");
}

function removePlates() {
  document.querySelectorAll(".plates canvas").forEach((plate) => plate.remove());
  document.getElementById("viewer").classList.remove("screen");
}

for (const label of new Set(views.map(({ group }) => group))) {
  const options = views.filter(({ group }) => group === label).map(({ title }) => new Option(title));
  menu.appendChild(Object.assign(document.createElement("optgroup"), { label })).append(...options);
}
for (const direction of Object.keys(DIRECTIONS)) {
  const onclick = () => {
    camera.look(direction);
    redraw();
  };
  buttons.append(Object.assign(document.createElement("button"), { textContent: direction, onclick }));
}
menu.onchange = slider.oninput = redraw;
canvas.onpointerdown = (event) => {
  dragged = event;
  canvas.setPointerCapture(event.pointerId);
};
canvas.onpointerup = canvas.onpointercancel = () => (dragged = null);
canvas.onpointerleave = () => (hover.hidden = true);
canvas.onpointermove = (event) => (dragged ? drag(event) : describe(event));
canvas.addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  camera.zoom(event.deltaY < 0 ? 1.15 : 1 / 1.15, onCanvas(event));
  redraw();
}, { passive: false });
addEventListener("beforeprint", drawPlates);
addEventListener("afterprint", removePlates);
draw();

// The section on the structure shows the supports and the loads, unless the menu opens on them.
const still = document.querySelector("#model-view canvas");
const firstOfModel = views.find(({ group }) => group === "Model");
still.parentElement.hidden = firstOfModel === views[0];
drawView(still, new Camera(still), firstOfModel, 1);
