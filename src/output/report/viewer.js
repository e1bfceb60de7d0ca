// The field viewer: the picture with its axes and colour bar, and the controls.

const element = (id) => document.getElementById(id);
const WHOLE = { x0: 0, x1: 1, y0: 0, y1: 1 };
const MARGIN = { left: 76, right: 124, top: 24, bottom: 44 };
const INK = "#30343b";
const Line = { NONE: 0, MESH: 1, INTERFACE: 2, BOUNDARY: 3 };

function formatNumber(value, digits) {
  const rounded = Number(value.toPrecision(Math.max(1, Math.min(digits, 15)))), size = Math.abs(rounded);
  return (size && (size < 1e-4 || size >= 1e7) ? rounded.toExponential() : String(rounded)).replace("e+", "e");
}

// With the digits that `resolution` justifies.
function formatTo(value, resolution) {
  if (Math.abs(value) < resolution / 2) return "0";
  const power = (x) => Math.floor(Math.log10(Math.abs(x)));
  return formatNumber(value, resolution > 0 ? power(value) - power(resolution) + 1 : 6);
}

function roundTicks(low, high, wanted, leastStep = 0) {
  const rough = Math.max((high - low) / Math.max(2, wanted), leastStep);
  const power = 10 ** Math.floor(Math.log10(rough)), ratio = rough / power;
  const step = power * (ratio < 1.5 ? 1 : ratio < 3.2 ? 2 : ratio < 7.1 ? 5 : 10);
  const first = Math.ceil(low / step - 1e-9), count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: Math.min(count, 40) || 0 }, (_, i) => (first + i) * step);
}

// 256 colours as red, green, blue.
function makePalette(stops) {
  return new Uint8Array(768).map((_, i) => {
    const at = Math.floor(i / 3) / 255 * (stops.length - 1), k = Math.min(Math.floor(at), stops.length - 2);
    return Math.round(stops[k][i % 3] + (at - k) * (stops[k + 1][i % 3] - stops[k][i % 3]));
  });
}

// A constant field, to round-off, takes the middle colour.
function colourRange([low, high]) {
  const size = Math.max(Math.abs(low), Math.abs(high)), margin = size / 100 || 1;
  return high - low > 1e-11 * size ? [low, high] : [low - margin, high + margin];
}

function findLines(map, geometry) {
  const { width, height, region } = map, lines = new Uint8Array(width * height);
  for (let row = 0, pixel = 0; row < height; row++) {
    for (let column = 0; column < width; column++, pixel++) {
      const own = region[pixel];
      if (own < 0) continue;
      const left = column ? region[pixel - 1] : own, right = column + 1 < width ? region[pixel + 1] : own;
      const above = row ? region[pixel - width] : own, below = row + 1 < height ? region[pixel + width] : own;
      if (Math.min(left, right, above, below) < 0) lines[pixel] = Line.BOUNDARY;
      else if (left !== own || right !== own || above !== own || below !== own) lines[pixel] = Line.INTERFACE;
      else if (geometry.isCellEdge(map, pixel)) lines[pixel] = Line.MESH;
    }
  }
  return lines;
}

class Viewer {
  constructor(data, geometry) {
    Object.assign(this, { data, geometry, view: WHOLE, canvas: element("canvas"), timer: null });
    this.palette = makePalette(data.colours);
    this.context = this.canvas.getContext("2d");
    element("time").max = element("time").value = data.fields[0].stills.length - 1;
    this.listen();
    this.layOut();
  }

  get field() { return this.data.fields[element("field").selectedIndex]; }
  get still() { return this.field.stills[Math.min(element("time").value, this.field.stills.length - 1)]; }

  coordinate(axis, fraction) {
    return this.data.lower[axis] + fraction * (this.data.upper[axis] - this.data.lower[axis]);
  }

  // The ends of the part shown, along an axis.
  extent(axis) {
    const { x0, x1, y0, y1 } = this.view;
    return (axis ? [y0, y1] : [x0, x1]).map((fraction) => this.coordinate(axis, fraction));
  }

  length(axis) { return this.extent(axis)[1] - this.extent(axis)[0]; }

  // True to scale, unless that would leave a mere line. The picture has two pixels to one of the page.
  layOut() {
    const pageWidth = this.pageWidth = this.canvas.clientWidth, trueAspect = this.length(0) / this.length(1);
    const aspect = trueAspect > 10.001 ? 5 : trueAspect < 1 / 10.001 ? 1 / 3 : trueAspect;
    const room = Math.max(80, pageWidth - MARGIN.left - MARGIN.right);
    const width = Math.round(Math.min(room, 520 * aspect)), height = Math.max(8, Math.round(width / aspect));
    this.box = { left: MARGIN.left + Math.round((room - width) / 2), top: MARGIN.top, width, height };
    this.barHeight = Math.max(height, 150);
    this.box.top += Math.round((this.barHeight - height) / 2);
    this.canvas.width = 2 * pageWidth;
    this.canvas.height = 2 * (this.barHeight + MARGIN.top + MARGIN.bottom);
    this.map = new PixelMap(2 * width, 2 * height, this.view);
    this.geometry.cover(this.map);
    this.lines = findLines(this.map, this.geometry);
    this.image = new ImageData(2 * width, 2 * height);
    this.describe(trueAspect / aspect);
    this.draw();
  }

  describe(stretch) {
    const { axes, seen, width, height, fields } = this.data, kept = fields[0].stills.length;
    element("remarks").textContent = [
      stretch > 1 && `${axes[1]} is stretched ${formatNumber(stretch, 3)} times.`,
      stretch < 1 && `${axes[0]} is stretched ${formatNumber(1 / stretch, 3)} times.`,
      kept < seen && `${kept} of ${seen} snapshots.`,
      width && `Resampled to ${width} × ${height} pixels.`,
      this.view === WHOLE ? "Drag a box to zoom." : "Double-click to zoom out.",
    ].filter(Boolean).join(" ");
  }

  // Lines are light on dark colours and dark on light ones.
  paintField() {
    const { map, lines, palette, still } = this, pixels = this.image.data;
    const [low, high] = colourRange(this.field.range), perValue = 255 / (high - low);
    const offset = (still.range[0] - low) * perValue + 0.5;
    const perWord = (still.range[1] - still.range[0]) / this.data.levels * perValue;
    const opacities = [0, element("mesh").checked ? 0.5 : 0, 0.9, 1];
    for (let pixel = 0; pixel < lines.length; pixel++) {
      if (map.region[pixel] < 0) continue;
      const shade = Math.max(0, Math.min(255, offset + perWord * map.interpolate(still.words, pixel))) | 0;
      const line = lines[pixel], opacity = opacities[line], ink = line === Line.BOUNDARY || shade > 170 ? 40 : 255;
      for (let k = 0; k < 3; k++) pixels[4 * pixel + k] = palette[3 * shade + k] * (1 - opacity) + ink * opacity;
      pixels[4 * pixel + 3] = 255;
    }
    this.context.putImageData(this.image, 2 * this.box.left, 2 * this.box.top);
  }

  label(text, x, y, align) {
    Object.assign(this.context, { fillStyle: INK, textAlign: align, textBaseline: "middle" });
    this.context.fillText(text, x, y);
  }

  drawAxes() {
    const { context, box: { left, top, width, height } } = this, bottom = top + height;
    Object.assign(context, { strokeStyle: "#7b8290", lineWidth: 1 });
    context.strokeRect(left - 0.5, top - 0.5, width + 1, height + 1);
    for (const tick of roundTicks(...this.extent(0), width / 100)) {
      const x = left + width * (tick - this.extent(0)[0]) / this.length(0);
      this.label(formatNumber(tick, 12), x, bottom + 15, "center");
      context.fillRect(x - 0.5, bottom, 1, 5);
    }
    let widest = 0;
    for (const tick of roundTicks(...this.extent(1), height / 80)) {
      const y = bottom - height * (tick - this.extent(1)[0]) / this.length(1), text = formatNumber(tick, 12);
      this.label(text, left - 8, y, "right");
      context.fillRect(left - 5, y - 0.5, 5, 1);
      widest = Math.max(widest, context.measureText(text).width);
    }
    this.label(this.data.axes[0] + this.data.remark, left + width / 2, bottom + 33, "center");
    this.label(this.data.axes[1], Math.max(6, left - widest - 22), top + height / 2, "center");
  }

  drawColourBar() {
    const { context, barHeight, field } = this, left = this.box.left + this.box.width + 26, { top } = MARGIN;
    const gradient = context.createLinearGradient(0, top + barHeight, 0, top);
    this.data.colours.forEach((stop, i, stops) => gradient.addColorStop(i / (stops.length - 1), `rgb(${stop})`));
    context.fillStyle = gradient;
    context.fillRect(left, top, 16, barHeight);
    context.strokeRect(left - 0.5, top - 0.5, 17, barHeight + 1);
    this.label(element("field").value + (field.logarithmic ? " (log)" : ""), left, top - 14, "left");
    const [low, high] = colourRange(field.range), span = high - low;
    const inner = roundTicks(low, high, barHeight / 70, field.logarithmic ? 1 : 0)
      .filter((tick) => Math.min(tick - low, high - tick) > 14 / barHeight * span);
    for (const tick of [low, ...inner, high]) {
      const y = top + barHeight * (high - tick) / span;
      this.label(field.logarithmic ? formatNumber(10 ** tick, 3) : formatTo(tick, span / 1000), left + 24, y, "left");
      context.fillRect(left + 16, y - 0.5, 5, 1);
    }
  }

  draw() {
    const { context, canvas } = this;
    context.setTransform(2, 0, 0, 2, 0, 0);
    context.font = "12px system-ui, sans-serif";
    context.clearRect(0, 0, canvas.width, canvas.height);
    this.paintField();
    this.drawAxes();
    this.drawColourBar();
    const timed = this.field === this.data.fields[0] && !this.data.steady;
    element("player").hidden = !timed;
    element("play").disabled = element("time").disabled = this.field.stills.length < 2;
    element("clock").value = `t = ${formatNumber(this.still.time, 6)}`;
    this.showValue();
  }

  // The picture's pixel under the pointer, which may be beyond the picture.
  locate(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return {
      column: Math.floor(2 * (event.clientX - left - this.box.left)),
      row: Math.floor(2 * (event.clientY - top - this.box.top)),
    };
  }

  showValue() {
    const { map, still, data } = this, { column, row } = this.pointer ?? { column: -1, row: -1 };
    const pixel = row * map.width + column;
    element("readout").value = "";
    if (column < 0 || column >= map.width || !(map.region[pixel] >= 0)) return;
    const perWord = (still.range[1] - still.range[0]) / data.levels;
    const value = still.range[0] + perWord * map.interpolate(still.words, pixel);
    const text = this.field.logarithmic ? `${value <= still.range[0] ? "at most " : ""}${formatNumber(10 ** value, 3)}`
      : formatTo(value, Math.max(10 * perWord, 1e-10 * Math.abs(value)));
    const place = [map.x(column), map.y(row)].map((fraction, axis) =>
      `${data.axes[axis]} = ${formatTo(this.coordinate(axis, fraction), this.length(axis) / 1000)}`);
    const region = element("regions").options[map.region[pixel]]?.text ?? `region ${map.region[pixel] + 1}`;
    element("readout").value = `${element("field").value} = ${text} at ${place.join(", ")} in ${region}`;
  }

  drag() {
    const { dragStart: from, pointer: to, box, context } = this;
    this.draw();
    context.strokeStyle = "#19b5fe";
    context.strokeRect(box.left + from.column / 2, box.top + from.row / 2, (to.column - from.column) / 2,
      (to.row - from.row) / 2);
  }

  zoom(from, to) {
    const ends = (key, count) => [from[key], to[key]].map((at) => Math.max(0, Math.min(count, at)) - 0.5)
      .sort((a, b) => a - b);
    const { map } = this, [left, right] = ends("column", map.width), [top, bottom] = ends("row", map.height);
    const view = { x0: map.x(left), x1: map.x(right), y0: map.y(bottom), y1: map.y(top) };
    if (Math.min(right - left, bottom - top) < 10 || Math.min(view.x1 - view.x0, view.y1 - view.y0) < 1e-5) {
      this.draw();
      return;
    }
    this.view = view;
    this.layOut();
  }

  play(on) {
    clearInterval(this.timer);
    const slider = element("time"), count = Number(slider.max) + 1;
    this.timer = on ? setInterval(() => {
      slider.value = (Number(slider.value) + 1) % count;
      this.draw();
    }, Math.max(60, Math.min(400, 5000 / count))) : null;
    element("play").textContent = on ? "Pause" : "Play";
  }

  listen() {
    const { canvas } = this;
    element("play").onclick = () => this.play(!this.timer);
    element("time").oninput = element("field").onchange = () => { this.play(false); this.draw(); };
    element("mesh").onchange = () => this.draw();
    canvas.onmousedown = (event) => { this.dragStart = event.button === 0 ? this.locate(event) : null; };
    canvas.ondblclick = () => { this.view = WHOLE; this.layOut(); };
    addEventListener("mousemove", (event) => {
      this.pointer = this.locate(event);
      if (this.dragStart) this.drag();
      else this.showValue();
    });
    addEventListener("mouseup", (event) => {
      if (this.dragStart) this.zoom(this.dragStart, this.locate(event));
      this.dragStart = null;
    });
    new ResizeObserver(() => canvas.clientWidth !== this.pageWidth && this.layOut()).observe(canvas);
  }
}

try {
  const data = JSON.parse(element("stills").textContent);
  // An open document holds back the page's load event, so that printing and screenshots wait for the picture.
  const hold = document.body.appendChild(Object.assign(document.createElement("iframe"), { hidden: true }));
  hold.contentDocument.open();
  try {
    new Viewer(data, await readStills(data));
  } finally {
    hold.contentDocument.close();
    hold.remove();
  }
  element("viewer").dataset.state = "ready";
} catch (error) {
  element("remarks").textContent = `This browser cannot show the picture: ${error.message}`;
  element("viewer").dataset.state = "failed";
}
