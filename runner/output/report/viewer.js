// The structure as lines on a plain canvas, which needs no WebGL and prints as it is seen.
(() => {
  const scene = JSON.parse(document.getElementById("scene").textContent);
  const [canvas, choice, hover] = ["canvas", "select", "#hover"].map((name) => document.querySelector(`#viewer ${name}`));
  const pen = canvas.getContext("2d");
  const SHADES = ["#3b4cc0", "#5a7de0", "#45a7c8", "#3fb98a", "#9ac23c", "#e3b505", "#ee8019", "#dd4a25", "#b40426"];
  const count = scene.names.length;
  const view = { turn: -0.5, tilt: 0.55, zoom: 1 };
  let screen = [];
  let dragged = null;
  let waiting = false;

  const colouring = () => scene.colours[choice.selectedIndex];

  function turned(x, y, z) {
    const across = x * Math.cos(view.turn) - y * Math.sin(view.turn);
    const away = x * Math.sin(view.turn) + y * Math.cos(view.turn);
    return [across, -(z * Math.cos(view.tilt) + away * Math.sin(view.tilt))];
  }

  function project() {
    const flat = [];
    for (let i = 0; i < scene.points.length; i += 3) flat.push(turned(...scene.points.slice(i, i + 3)));
    if (!view.scale) {
      const reach = (axis) => flat.reduce((most, point) => Math.max(most, Math.abs(point[axis])), 1e-6);
      view.scale = Math.min((0.38 * canvas.width) / reach(0), (0.45 * canvas.height) / reach(1));
    }
    const scale = view.scale * view.zoom;
    screen = flat.map(([x, y]) => [canvas.width / 2 + scale * x, canvas.height / 2 + scale * y]);
  }

  function stroke(members, colour, width) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    for (let first = 0; first < members.length; first += 50) {  // a long path is slow to draw
      pen.beginPath();
      for (const member of members.slice(first, first + 50)) {
        pen.moveTo(...screen[scene.ends[2 * member]]);
        pen.lineTo(...screen[scene.ends[2 * member + 1]]);
      }
      pen.stroke();
    }
  }

  function drawMembers() {
    const values = colouring() ? colouring().values : [];
    const known = values.filter((value) => value !== null);
    const [low, high] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0]));
    const [best, worst] = colouring()?.worstWhenLow ? [high, low] : [low, high];
    const plain = [];
    const shaded = SHADES.map(() => []);
    for (let member = 0; member < count; member++) {
      const share = (values[member] - best) / (worst - best || 1);
      (values[member] == null ? plain : shaded[Math.min(SHADES.length - 1, Math.floor(share * SHADES.length))]).push(member);
    }
    const width = count > 5000 ? 1 : 3;
    stroke(plain, known.length ? "#c4c8d2" : "#46506a", known.length ? width * 0.6 : width);
    shaded.forEach((members, shade) => stroke(members, SHADES[shade], count > 5000 ? 1 : width + shade * 0.3));
    if (known.length) drawLegend(low, high);
  }

  function drawLegend(low, high) {
    const right = canvas.width - 10;
    const upwards = colouring().worstWhenLow ? [...SHADES].reverse() : SHADES;
    const shades = high > low ? upwards : SHADES.slice(0, 1);
    shades.forEach((colour, shade) => {
      pen.fillStyle = colour;
      pen.fillRect(right - 30, 90 + 36 * (shades.length - 1 - shade), 30, 36);
    });
    Object.assign(pen, { fillStyle: "#1c2330", textAlign: "right" });
    pen.fillText(colouring().title, right, 50);
    pen.fillText(high, right - 40, 112);
    if (high > low) pen.fillText(low, right - 40, 86 + 36 * shades.length);
  }

  function drawSupportsAndAxes() {
    Object.assign(pen, { fillStyle: "#1c2330", strokeStyle: "#1c2330", lineWidth: 2, textAlign: "center" });
    for (const [x, y] of scene.supports.map((node) => screen[node])) {
      pen.fill(new Path2D(`M${x} ${y}l-7 13h14z`));
    }
    [[1, 0, 0], [0, 1, 0], [0, 0, 1]].forEach((axis, index) => {
      const [x, y] = turned(...axis);
      pen.stroke(new Path2D(`M110 ${canvas.height - 110}l${65 * x} ${65 * y}`));
      pen.fillText("xyz"[index], 110 + 88 * x, canvas.height - 102 + 88 * y);
    });
  }

  function draw() {
    waiting = false;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.font = "26px system-ui, sans-serif";
    project();
    drawMembers();
    drawSupportsAndAxes();
  }

  function redraw() {
    if (!waiting) requestAnimationFrame(draw);
    waiting = true;
  }

  function nearest(x, y) {
    let [found, least] = [-1, 14];
    for (let member = 0; member < count; member++) {
      const [[x0, y0], [x1, y1]] = [screen[scene.ends[2 * member]], screen[scene.ends[2 * member + 1]]];
      const [dx, dy] = [x1 - x0, y1 - y0];
      const along = Math.max(0, Math.min(1, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
      const distance = Math.hypot(x0 + along * dx - x, y0 + along * dy - y);
      if (distance < least) [found, least] = [member, distance];
    }
    return found;
  }

  function describe(event) {
    const scale = canvas.width / canvas.clientWidth;
    const member = nearest(event.offsetX * scale, event.offsetY * scale);
    hover.hidden = member < 0;
    if (member < 0) return;
    const known = scene.colours.filter(({ values }) => values[member] !== null);
    const lines = known.map(({ title, values }) => `${title}: ${values[member]}`);
    hover.textContent = [`Member ${scene.names[member]}`, scene.kinds[scene.kind[member]], ...lines].join("\n");
    Object.assign(hover.style, { left: `${event.offsetX + 14}px`, top: `${event.offsetY + 14}px` });
  }

  canvas.onpointerdown = (event) => {
    dragged = event;
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointerup = canvas.onpointercancel = () => (dragged = null);
  canvas.onpointerleave = () => (hover.hidden = true);
  canvas.onpointermove = (event) => {
    if (!dragged) return describe(event);
    view.turn += (event.clientX - dragged.clientX) / 150;
    view.tilt = Math.max(-Math.PI / 2, Math.min(Math.PI / 2, view.tilt + (event.clientY - dragged.clientY) / 150));
    [dragged, hover.hidden] = [event, true];
    redraw();
  };
  canvas.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    view.zoom = Math.max(0.3, Math.min(30, view.zoom * (event.deltaY < 0 ? 1.15 : 1 / 1.15)));
    redraw();
  }, { passive: false });
  scene.colours.forEach(({ title }) => choice.add(new Option(title)));
  choice.hidden = scene.colours.length < 2;
  choice.onchange = redraw;
  draw();
})();
