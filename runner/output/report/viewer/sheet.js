// One drawing of the structure on a canvas: its pen, its joints' places, and its legends.
const INK = "#1c2330";
const FAINT = "#c4c8d2";

class Sheet {
  constructor(canvas, camera) {
    Object.assign(this, { canvas, camera, pen: canvas.getContext("2d"), keys: [] });
    this.joints = points.map((point) => camera.place(point));
    this.pen.clearRect(0, 0, canvas.width, canvas.height);
    Object.assign(this.pen, { font: "26px system-ui, sans-serif", lineCap: "round", lineJoin: "round" });
  }

  ends(member) {
    return [this.joints[scene.ends[2 * member]], this.joints[scene.ends[2 * member + 1]]];
  }

  // Each line is a list of points.
  stroke(lines, colour, width) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width });
    for (let first = 0; first < lines.length; first += 50) {  // a long path is slow to draw
      this.pen.beginPath();
      for (const [start, ...rest] of lines.slice(first, first + 50)) {
        this.pen.moveTo(...start);
        rest.forEach((point) => this.pen.lineTo(...point));
      }
      this.pen.stroke();
    }
  }

  polygon(corners, fill, colour = fill) {
    const path = new Path2D(`M${corners.join("L")}z`);
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: colour, lineWidth: 2 });
    this.pen.fill(path);
    this.pen.stroke(path);
  }

  circle([x, y], radius, fill, colour = fill) {
    Object.assign(this.pen, { fillStyle: fill, strokeStyle: colour, lineWidth: 2.5 });
    this.pen.beginPath();
    this.pen.arc(x, y, radius, 0, 2 * Math.PI);
    this.pen.fill();
    this.pen.stroke();
  }

  write(text, [x, y], align = "left", colour = INK) {
    Object.assign(this.pen, { fillStyle: colour, textAlign: align });
    this.pen.fillText(text, x, y, this.canvas.width - 20);
  }

  // A line of the legend. `symbol` draws itself at a point.
  explain(words, symbol) {
    this.keys.push({ words, symbol });
  }

  // Along the bottom, and upwards if one row is too short.
  drawKeys() {
    let [x, y] = [30, this.canvas.height - 20];
    for (const { words, symbol } of this.keys) {
      const width = this.pen.measureText(words).width + 80;
      if (x + width > this.canvas.width + 40) [x, y] = [30, y - 40];
      symbol([x, y - 9]);
      this.write(words, [x + 28, y]);
      x += width;
    }
  }

  // `shades` go upwards. Each tick is a share of the bar's height, and its text.
  drawScale(title, shades, ticks) {
    const [right, top, height] = [this.canvas.width - 10, 80, 36 * shades.length];
    shades.forEach((colour, shade) => {
      this.pen.fillStyle = colour;
      this.pen.fillRect(right - 30, top + height - 36 * (shade + 1), 30, 36);
    });
    this.write(title, [right, 40], "right");
    for (const [share, text] of ticks) this.write(text, [right - 40, top + 9 + height * (1 - share)], "right");
  }

  drawAxes() {
    const origin = [this.canvas.width - 110, this.canvas.height - 190];
    AXES.forEach((axis, index) => {
      const step = this.camera.turned(axis);
      if (Math.hypot(...step) < 0.05) return;
      this.stroke([[origin, moved(origin, step, 60)]], INK, 2);
      this.write("xyz"[index], moved(moved(origin, step, 82), [0, 8]), "center");
    });
  }
}
