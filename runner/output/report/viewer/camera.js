// From the structure's coordinates, in which its box has a diagonal of 1, to a canvas. The projection is parallel.
const AXES = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
const DIRECTIONS = {
  "3D": { turn: -0.36, tilt: 0.45 },
  Plan: { turn: 0, tilt: Math.PI / 2 },
  Front: { turn: 0, tilt: 0 },
  Side: { turn: -Math.PI / 2, tilt: 0 },
};
const MARGIN = { left: 90, right: 260, top: 130, bottom: 150 };  // pixels, for the arrows and the legends

const triples = (flat) => Array.from({ length: flat.length / 3 }, (_, i) => [0, 1, 2].map((axis) => flat[3 * i + axis]));
const between = (from, to, share) => from.map((start, axis) => start + share * (to[axis] - start));
const moved = (point, step, times = 1) => point.map((start, axis) => start + times * step[axis]);
const largestOf = (values) => values.reduce((most, value) => Math.max(most, value), -Infinity);
const leastOf = (values) => values.reduce((least, value) => Math.min(least, value), Infinity);
const rounded = (value, digits = 4) => Number(value.toPrecision(digits));
const points = triples(scene.points);

// A plane structure is seen face on.
function firstDirection() {
  const isFlat = (axis) => points.every((point) => Math.abs(point[axis]) < 1e-4);
  return ["Front", "Side", "Plan"].find((_, index) => isFlat([1, 0, 2][index])) ?? "3D";
}

class Camera {
  constructor(canvas) {
    this.canvas = canvas;
    this.look(firstDirection());
  }

  // In one of DIRECTIONS, so that the structure fills the canvas.
  look(direction) {
    Object.assign(this, DIRECTIONS[direction]);
    const flat = points.map((point) => this.turned(point));
    const room = [this.canvas.width - MARGIN.left - MARGIN.right, this.canvas.height - MARGIN.top - MARGIN.bottom];
    const [low, high] = [leastOf, largestOf].map((pick) => [0, 1].map((axis) => pick(flat.map((at) => at[axis]))));
    this.scale = Math.min(...room.map((size, axis) => size / Math.max(high[axis] - low[axis], 0.05)));
    this.origin = moved(moved([MARGIN.left, MARGIN.top], room, 0.5), between(low, high, 0.5), -this.scale);
  }

  // About a point of the canvas, which stays where it is.
  zoom(factor, about) {
    const scale = Math.max(200, Math.min(1e5, this.scale * factor));
    this.origin = between(about, this.origin, scale / this.scale);
    this.scale = scale;
  }

  turned([x, y, z]) {
    const across = x * Math.cos(this.turn) - y * Math.sin(this.turn);
    const away = x * Math.sin(this.turn) + y * Math.cos(this.turn);
    return [across, -(z * Math.cos(this.tilt) + away * Math.sin(this.tilt))];
  }

  // Whether a vector points at the reader.
  faces([x, y, z]) {
    const away = x * Math.sin(this.turn) + y * Math.cos(this.turn);
    return z * Math.sin(this.tilt) > away * Math.cos(this.tilt);
  }

  place(point) {
    return moved(this.origin, this.turned(point), this.scale);
  }
}
