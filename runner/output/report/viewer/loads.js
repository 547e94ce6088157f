// Arrows for one set of loads. Each points at its place, and its length is in proportion to the largest of its kind.
const LOADS = { force: "#c2410c", line: "#0f6fb5", moment: "#9c27b0" };
const SHORTEST = 0.15;  // of the longest arrow, so that a small load still shows
const LINE_SPACING = 30;  // pixels between the arrows of a line load

const sizeOf = (vector) => Math.hypot(...vector);

// From the tail of a load's arrow to its tip, in pixels.
function arrowOf(sheet, vector, largest, longest) {
  const size = sizeOf(vector);
  if (!size) return [0, 0];
  const length = longest * Math.max(SHORTEST, size / largest);
  return sheet.camera.turned(vector).map((part) => (length * part) / size);
}

// The lines of an arrow. A moment has two heads. An arrow that is seen from its end is a cross.
function arrowLines(tip, step, heads = 1) {
  const length = sizeOf(step);
  if (length < 2) return [offsets(tip, [[-5, -5], [5, 5]]), offsets(tip, [[-5, 5], [5, -5]])];
  const along = step.map((part) => (part / length) * Math.min(12, 0.6 * length));
  const lines = [[moved(tip, step, -1), tip]];
  for (let head = 0; head < heads; head++) {
    const point = moved(tip, along, -0.8 * head);
    const barb = (side) => moved(moved(point, along, -1), [-along[1], along[0]], side);
    lines.push([barb(0.4), point, barb(-0.4)]);
  }
  return lines;
}

function explainLoad(sheet, words, colour, heads) {
  sheet.explain(words, (at) => sheet.stroke(arrowLines(moved(at, [0, 14]), [0, 28], heads), colour, 2.5));
}

// Each load is its place on the canvas and its vector.
function drawArrows(sheet, loads, colour, name, unit, heads) {
  if (!loads.length) return;
  const largest = largestOf(loads.map(([, vector]) => sizeOf(vector)));
  const longest = loads.length > 60 ? 45 : 85;
  const lines = loads.flatMap(([at, vector]) => arrowLines(at, arrowOf(sheet, vector, largest, longest), heads));
  sheet.stroke(lines, colour, loads.length > 2000 ? 1 : 2.5);
  explainLoad(sheet, `${name}, up to ${rounded(largest)} ${unit}`, colour, heads);
}

function lineLoadOf([member, from, to, ...parts]) {
  return { member, from, to, first: parts.slice(0, 3), last: parts.slice(-3) };
}

// A row of arrows along the loaded part, with a line through their tails.
function drawLineLoads(sheet, loads) {
  if (!loads.length) return;
  const largest = largestOf(loads.flatMap(({ first, last }) => [sizeOf(first), sizeOf(last)]));
  const longest = loads.length > 40 ? 32 : 55;
  const lines = [];
  for (const { member, from, to, first, last } of loads) {
    const [start, end] = [from, to].map((share) => between(...sheet.ends(member), share));
    const gaps = Math.max(1, Math.min(40, Math.round(sizeOf(moved(end, start, -1)) / LINE_SPACING)));
    const tails = [];
    for (let gap = 0; gap <= gaps; gap++) {
      const tip = between(start, end, gap / gaps);
      const load = between(first, last, gap / gaps);
      const step = arrowOf(sheet, load, largest, longest);
      if (sizeOf(load)) lines.push(...arrowLines(tip, step));
      tails.push(moved(tip, step, -1));
    }
    lines.push(tails);
  }
  sheet.stroke(lines, LOADS.line, loads.length > 2000 ? 0.6 : 1.4);
  explainLoad(sheet, `Line load, up to ${rounded(largest)} kN/m`, LOADS.line);
}

function drawLoads(sheet, { forces, moments, points, lines }) {
  const onJoint = ([node, ...vector]) => [sheet.joints[node], vector];
  const onMember = ([member, at, ...vector]) => [between(...sheet.ends(member), at), vector];
  drawLineLoads(sheet, lines.map(lineLoadOf));
  drawArrows(sheet, [...forces.map(onJoint), ...points.map(onMember)], LOADS.force, "Force", "kN", 1);
  drawArrows(sheet, moments.map(onJoint), LOADS.moment, "Moment", "kN m", 2);
}
