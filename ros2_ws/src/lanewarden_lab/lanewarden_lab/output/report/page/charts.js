// Charts against time, with the interventions shaded.
const MARGIN = { left: 42, right: 12, top: 14, bottom: 24 };
const ROW_HEIGHT = 6;
// An intervention shades the chart's whole height; a lamp gets a row above it.
const SHADES = [
  { name: "correction", tone: "csf", flags: ["csf"] },
  { name: "guard", tone: "guard", flags: ["guard"] },
  { name: "emergency steering", tone: "bad", flags: ["esf"] },
  { name: "risk mitigation", tone: "rmf", flags: ["rmf"] },
  { name: "warning", tone: "warn", flags: ["ldw_left", "ldw_right", "asked"], row: 0 },
  { name: "failure lamp", tone: "bad", flags: ["failure"], row: 1 },
].map((shade) => ({ ...shade, spans: spansOf(shade.flags) })).filter((shade) => shade.spans.length);

function spansOf(flags) {
  const spans = [];
  drive.flags.forEach((_, index) => {
    if (!flagged(index, ...flags)) return;
    if (spans.at(-1)?.[1] === index) spans.at(-1)[1]++;
    else spans.push([index, index + 1]);
  });
  return spans;
}

class Chart {
  // Each series has values and a colour's name; a dotted one has no read-out.
  constructor(id, series, decimals, whenEmpty) {
    Object.assign(this, { canvas: byId(id), series: series.filter((each) => each.values), decimals, whenEmpty });
    const known = this.series.flatMap((each) => each.values).filter((value) => value !== null);
    const low = Math.min(0, ...known), high = Math.max(low + 0.01, ...known);
    this.empty = !known.length;
    this.tick = roundStep(high - low, 6);
    this.ticks = [Math.floor(low / this.tick + 0.02), Math.ceil(high / this.tick + 0.02)];
    this.span = Math.max(drive.duration, drive.step);
  }

  x(t) {
    return MARGIN.left + (Math.min(t, this.span) / this.span) * (this.canvas.clientWidth - MARGIN.left - MARGIN.right);
  }

  y(value) {
    const [low, high] = this.ticks, floor = this.canvas.clientHeight - MARGIN.bottom;
    return floor - ((value / this.tick - low) / (high - low)) * (floor - MARGIN.top);
  }

  timeAt(pointer) {
    return ((pointer.clientX - this.canvas.getBoundingClientRect().left - MARGIN.left) / (this.x(this.span) - MARGIN.left)) * this.span;
  }

  // Everything but the cursor, kept as a picture so that playing stays light.
  layOut() {
    const { pen, width, height } = penFor(this.canvas), floor = height - MARGIN.bottom;
    for (const { tone, spans, row } of SHADES) {
      const [top, tall] = row === undefined ? [MARGIN.top, floor - MARGIN.top] : [MARGIN.top - (row + 1) * ROW_HEIGHT, ROW_HEIGHT - 1];
      pen.globalAlpha = row === undefined ? 0.22 : 1;
      pen.fillStyle = colour(tone);
      for (const [from, to] of spans.map((span) => span.map((index) => this.x(index * drive.step)))) {
        pen.fillRect(from, top, Math.max(1, to - from), tall);
      }
    }
    pen.globalAlpha = 1;
    for (let n = this.ticks[0]; n <= this.ticks[1] && !this.empty; n++) {
      const y = this.y(n * this.tick);
      trace(pen, [[MARGIN.left, y], [width - MARGIN.right, y]], n ? "#17212e18" : colour("soft"), 1);
      label(pen, +(n * this.tick).toFixed(3), MARGIN.left - 8, y, "right", colour("soft"));
    }
    const step = roundStep(this.span, Math.max(2, width / 80));
    for (let t = 0; t <= this.span; t += step) label(pen, `${+t.toFixed(2)} s`, this.x(t), floor + 13, "center", colour("soft"));
    for (const { values, tone, dotted } of this.series) {
      const points = values.map((value, index) => (value === null ? null : [this.x(index * drive.step), this.y(value)]));
      trace(pen, points, colour(tone), dotted ? 1 : 1.8, dotted ? [2, 3] : []);
    }
    if (this.empty) label(pen, this.whenEmpty, width / 2, floor / 2, "center", colour("soft"));
    this.picture = Object.assign(document.createElement("canvas"), { width: this.canvas.width, height: this.canvas.height });
    this.picture.getContext("2d").drawImage(this.canvas, 0, 0);
  }

  draw(t) {
    const { pen, width, height } = penFor(this.canvas), x = this.x(t), side = x > width - 70 ? -1 : 1;
    pen.drawImage(this.picture, 0, 0, width, height);
    trace(pen, [[x, MARGIN.top], [x, height - MARGIN.bottom]], colour("ink"), 1);
    let above = -Infinity;
    const readings = this.series.filter((each) => !each.dotted).map(({ values, tone }) => [values[sampleAt(t)], tone]);
    for (const [value, tone] of readings.filter(([value]) => value !== null).sort((a, b) => b[0] - a[0])) {
      const y = (above = Math.max(this.y(value), above + 17)), middle = x + side * 26;
      pen.fillStyle = colour(tone);
      pen.beginPath();
      pen.arc(x, this.y(value), 3.5, 0, 2 * Math.PI);
      pen.roundRect(middle - 19, y - 8, 38, 16, 4);
      pen.fill();
      label(pen, value.toFixed(this.decimals), middle, y, "center", "#fff");
    }
  }
}

const speedsKmh = drive.speed.map((speed) => (speed === null ? null : speed * KMH_PER_MS));
const charts = [
  new Chart("dtlm-chart", [
    { values: drive.true_left, tone: "left", dotted: true },
    { values: drive.true_right, tone: "right", dotted: true },
    { values: drive.dtlm_left, tone: "left" },
    { values: drive.dtlm_right, tone: "right" },
  ], 2, "Not known on this drive"),
  new Chart("speed-chart", [{ values: speedsKmh, tone: "ink" }], 1, "This drive has no speed; --speed-kmh gives one"),
];

for (const { name, tone, row } of SHADES) {
  byId("shades").append(Object.assign(document.createElement("i"), { className: `${row === undefined ? "shade" : "row"} ${tone}` }), name);
}
