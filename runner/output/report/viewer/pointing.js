// What the pointer is over, in words.
const NEAR_JOINT = 9;  // pixels
const NEAR_MEMBER = 14;

const vectorInWords = (vector) => `(${vector.join(", ")})`;
const rowsOf = (rows, owner) => (rows ?? []).filter((row) => row[0] === owner);

function distanceToLine([x, y], [[x0, y0], [x1, y1]]) {
  const [dx, dy] = [x1 - x0, y1 - y0];
  const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
  return Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
}

// The index of the least distance, or -1 if that is out of reach.
function nearest(distances, reach) {
  const least = leastOf(distances);
  return least < reach ? distances.indexOf(least) : -1;
}

function jointInWords(node, loads) {
  const digits = Math.max(0, 4 - Math.ceil(Math.log10(scene.diagonal)));
  const position = moved(scene.middle, points[node], scene.diagonal).map((part) => Number(part.toFixed(digits)));
  return [
    `Joint ${scene.joints[node]}`,
    `At ${vectorInWords(position)} m`,
    ...scene.supports.filter(({ nodes }) => nodes.includes(node)).map(({ words }) => words),
    ...rowsOf(scene.springs, node).map(([, , words]) => words),
    ...scene.floors.filter(({ nodes }) => nodes.includes(node)).map(({ name }) => `Rigid floor ${name}`),
    ...rowsOf(loads?.forces, node).map((row) => `Force ${vectorInWords(row.slice(1))} kN`),
    ...rowsOf(loads?.moments, node).map((row) => `Moment ${vectorInWords(row.slice(1))} kN m`),
  ];
}

function lineLoadInWords({ from, to, first, last }) {
  const sizes = [...new Set([first, last].map(vectorInWords))].join(" to ");
  return `Line load ${sizes} kN/m${to - from < 1 ? `, from ${from} to ${to} of its length` : ""}`;
}

function memberInWords(member, loads) {
  const known = scene.colours.filter(({ values }) => values[member] !== null);
  return [
    `Member ${scene.names[member]}`,
    scene.kinds[scene.kind[member]].words,
    ...known.map(({ title, values }) => `${title}: ${values[member]}`),
    ...rowsOf(loads?.lines, member).map(lineLoadOf).map(lineLoadInWords),
    ...rowsOf(loads?.points, member).map(([, at, ...force]) => `Force ${vectorInWords(force)} kN, at ${at} of its length`),
  ];
}

// The lines that describe the joint or the member at a point of the canvas. There are none if nothing is there.
function pointedAt(sheet, at, loads) {
  const node = nearest(sheet.joints.map((joint) => sizeOf(moved(joint, at, -1))), NEAR_JOINT * symbolSize);
  if (node >= 0) return jointInWords(node, loads);
  const member = nearest(members.map((member) => distanceToLine(at, sheet.ends(member))), NEAR_MEMBER);
  return member >= 0 ? memberInWords(member, loads) : [];
}
