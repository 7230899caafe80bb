// Draws one run as SVG: a panel for each unit, and below them a bar for each signal that was on.
const PLOT = { width: 600, left: 118, right: 10, panel: 72, heading: 20, bar: 15, axis: 20 };
const LINE_COLOURS = ["#0b8f7a", "#d1497c", "#1463b8", "#935a00"];
const BAR_COLOURS = { csf: "#4da5ff", esf: "#fa5252", rmf: "#b18bfa", failure: "#fa5252", contact: "#fa5252", hazards: "#fa5252" };
const KMH_PER_MS = 3.6;

function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function ticks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((factor) => (high - low) / (power * factor) <= most);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => +((first + n) * step).toPrecision(10));
}

function linesOf(run, channels) {
  // The bar of the side says all that the bar of the warning does.
  const shown = Object.entries(run.series).filter(([name]) => name !== "ldw" || !run.series.ldw_side);
  return shown.map(([name, series]) => {
    const channel = channels[name] ?? { unit: "", label: name.replaceAll("_", " "), kind: "number" };
    if (name === "ldw_side") return { name, ...channel, ...series, label: channels.ldw.label };
    if (name !== "speed") return { name, ...channel, ...series };
    return { name, ...channel, t: series.t, unit: "km/h", values: series.values.map((value) => value && value * KMH_PER_MS) };
  });
}

// A limit is drawn only on a line that shows the measured value at the measured moment.
function limitOn(lines, check, criterion) {
  if (check?.margin == null || check.at === null || criterion.unit !== lines[0].unit) return null;
  if (criterion.unit === "m" && !(criterion.text.includes("DTLM") && lines[0].name.startsWith("dtlm"))) return null; // a clearance may equal it by chance
  const near = 0.02 * Math.max(0.1, Math.abs(check.measured));
  for (const { t, values } of lines) {
    const next = Math.max(1, t.findIndex((time) => time >= check.at - 0.005)), share = (check.at - t[next - 1]) / (t[next] - t[next - 1]);
    const value = values[next - 1] + share * (values[next] - values[next - 1]);
    const sign = [1, -1].find((each) => Math.abs(each * value - check.measured) <= near);
    if (sign) return { limit: sign * check.limit, value };
  }
  return null;
}

function drawPanel(lines, top, x, check, criterion) {
  const marked = limitOn(lines, check, criterion), unit = lines[0].unit;
  const known = [...lines.flatMap((line) => line.values.filter((value) => value !== null)), ...(marked ? [marked.limit] : [])];
  const least = Math.min(...known), most = Math.max(...known);
  const room = 0.08 * (most - least) + (unit === "km/h" ? 2 : 0.01), low = least - room, high = most + room;
  const y = (value) => +(top + PLOT.heading + ((high - value) / (high - low)) * PLOT.panel).toFixed(1);
  const across = (value, style) => shape("path", { d: `M${PLOT.left} ${y(value)}H${PLOT.width - PLOT.right}`, ...style });
  const names = lines.map((line, n) => shape("tspan", { fill: LINE_COLOURS[n % 4], dx: n ? 10 : 0, "font-weight": 600 }, line.label));
  const parts = [shape("text", { x: PLOT.left, y: top + 14 }, ...names, unit ? `, ${unit}` : "")];
  for (const tick of ticks(low, high, 4)) {
    parts.push(across(tick, { stroke: tick ? "#e6eaef" : "#9aa7b7" }));
    parts.push(shape("text", { x: PLOT.left - 6, y: y(tick) + 4, "text-anchor": "end" }, String(tick).replace("-", "−")));
  }
  lines.forEach(({ t, values }, n) => {
    const d = values.map((value, at) => (value === null ? "" : `${values[at - 1] == null ? "M" : "L"}${x(t[at])} ${y(value)}`));
    parts.push(shape("path", { d: d.join(""), stroke: LINE_COLOURS[n % 4], "stroke-width": 1.7 }));
  });
  if (marked) {
    parts.push(across(marked.limit, { stroke: "#c4262e", "stroke-dasharray": "5 4" }));
    parts.push(shape("text", { x: PLOT.left - 40, y: y(marked.limit) + 4, "text-anchor": "end", fill: "#c4262e" }, "limit"));
    parts.push(shape("circle", { cx: x(check.at), cy: y(marked.value), r: 3.5, fill: "#17212e" }));
  }
  return parts;
}

function drawBar({ name, label, kind, t, values }, top, x) {
  const fit = label.length > 19 ? { textLength: PLOT.left - 8, lengthAdjust: "spacingAndGlyphs" } : {};
  const parts = [shape("text", { x: PLOT.left - 6, y: top + 10, "text-anchor": "end", "font-size": 10, ...fit }, label)];
  parts.push(shape("rect", { x: PLOT.left, y: top + 1, width: PLOT.width - PLOT.left - PLOT.right, height: 11, fill: "#f1f4f7" }));
  values.forEach((value, at) => {
    if (!value || values[at - 1] === value) return;
    const start = x(t[at]), width = Math.max(1.5, x(t[at + 1] ?? t[at]) - start);
    parts.push(shape("rect", { x: start, y: top + 1, width, height: 11, rx: 2, fill: BAR_COLOURS[name] ?? "#ffb024" }));
    if (kind === "side" && width > 30) {
      parts.push(shape("text", { x: start + 3, y: top + 10, "font-size": 9, fill: "#17212e" }, value > 0 ? "left" : "right"));
    }
  });
  return parts;
}

function drawRun(run, channels, check, criterion) {
  const lines = linesOf(run, channels), times = lines.flatMap((line) => [line.t[0], line.t.at(-1)]);
  const start = Math.min(...times), end = Math.max(...times);
  if (!(end > start)) return "";
  const x = (t) => +(PLOT.left + ((t - start) / (end - start)) * (PLOT.width - PLOT.left - PLOT.right)).toFixed(1);
  const panels = new Map();
  for (const line of lines.filter((each) => each.kind === "number")) {
    const key = line.unit === "m" || !line.unit ? line.name.split("_")[0] : line.unit;
    panels.set(key, [...(panels.get(key) ?? []), line]);
  }
  const parts = [];
  let top = 0;
  for (const panel of panels.values()) {
    parts.push(...drawPanel(panel, top, x, check, criterion));
    top += PLOT.heading + PLOT.panel + 4;
  }
  for (const line of lines.filter((each) => each.kind !== "number")) {
    parts.push(...drawBar(line, top + 4, x));
    top += PLOT.bar;
  }
  for (const tick of ticks(start, end, 8)) parts.push(shape("text", { x: x(tick), y: top + 17, "text-anchor": "middle" }, `${tick} s`));
  if (check?.at != null) parts.push(shape("path", { d: `M${x(check.at)} ${PLOT.heading}V${top + 4}`, stroke: "#17212e", "stroke-dasharray": "2 3" }));
  return shape("svg", { class: "plot", viewBox: `0 0 ${PLOT.width + 8} ${top + PLOT.axis}`, role: "img", "aria-label": `Signals of ${run.id}` }, ...parts);
}
