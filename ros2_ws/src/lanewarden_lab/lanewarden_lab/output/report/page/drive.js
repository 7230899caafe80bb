// The sampled drive, and what the drawings share.
const byId = (id) => document.getElementById(id);
const drive = JSON.parse(byId("drive").textContent);
const KMH_PER_MS = 3.6;

const clamp = (value, low, high) => Math.min(high, Math.max(low, value));
const sampleAt = (t) => clamp(Math.floor(t / drive.step + 1e-6), 0, drive.flags.length - 1);
const flagged = (index, ...names) => names.some((name) => (drive.flags[index] >> drive.flag_names.indexOf(name)) & 1);

const rootStyle = getComputedStyle(document.documentElement);
const colour = (name) => rootStyle.getPropertyValue(`--${name}`).trim();

// A cleared context that draws in CSS pixels, sharp on any screen.
function penFor(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  const ratio = window.devicePixelRatio || 1;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  pen.font = `11px ${getComputedStyle(canvas).fontFamily}`;
  pen.textBaseline = "middle";
  pen.lineJoin = "round";
  return { pen, width, height };
}

// A null among the points lifts the pen.
function trace(pen, points, style, thickness, dashes = []) {
  pen.beginPath();
  points.forEach((point, index) => point && (points[index - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
  pen.strokeStyle = style;
  pen.lineWidth = thickness;
  pen.setLineDash(dashes);
  pen.stroke();
}

function label(pen, text, x, y, align, style) {
  pen.textAlign = align;
  pen.fillStyle = style;
  pen.fillText(text, x, y);
}

// The 1, 2 or 5 times a power of ten that cuts a span into at most this many parts.
function roundStep(span, parts) {
  const power = 10 ** Math.floor(Math.log10(span / parts));
  return power * [1, 2, 5, 10].find((factor) => span / (power * factor) <= parts + 1e-9);
}
