// Shows each state that the node sends. Nothing is ever sent back.
import { play, toggleSound } from "./sounds.js";

const SILENCE_MS = 2000;
const CAR_LENGTHS_BEHIND = 18, CAR_LENGTHS_AHEAD = 14, CAR_WIDTHS_ACROSS = 9;

const part = (selector) => document.querySelector(selector);
const paint = ([blue, green, red]) => `rgb(${red} ${green} ${blue})`;
const fixed = (value, digits) => (value === null ? "–" : value.toFixed(digits));

function make(tag, className, ...children) {
  const element = Object.assign(document.createElement(tag), { className });
  element.append(...children);
  return element;
}

// A list is rebuilt only when it changes, so that it can be scrolled and read aloud.
const lastShown = new Map();
function fill(selector, content, build) {
  const key = JSON.stringify(content);
  if (lastShown.get(selector) !== key) part(selector).replaceChildren(...build(content));
  lastShown.set(selector, key);
}

function showNotice(selector, heading, notice) {
  part(selector).className = notice.tone;
  fill(selector, notice, () => [make(heading, "", notice.title), make("span", "", notice.reason)]);
}

function lamp({ label, lit, colour }) {
  const element = make("li", lit ? "lit" : "", label.replace("<", "◀").replace(">", "▶"));
  element.style.setProperty("--tone", paint(colour));
  return element;
}

function functionRow([name, report]) {
  const [state, reason] = report ?? ["silent", ""];
  const cell = Object.assign(make("td", "", make("b", "", state.replaceAll("_", " ")), reason), { title: reason });
  return make("tr", "", make("th", "", name), cell);
}

function eventRow({ time, text, tone }) {
  const [title, ...reason] = text.split(": ");
  const clock = new Date(1000 * time).toLocaleTimeString("en-GB");
  return make("li", tone, make("time", "", clock), make("span", "", make("b", "", title), reason.join(": ")));
}

function showGap(gap) {
  const enough = gap && gap.seen >= gap.needed, longest = gap ? 1.1 * Math.max(gap.seen, gap.needed, 0.01) : 1;
  part("#gap").className = gap ? (enough ? "good" : "warn") : "plain";
  part("#gap-verdict").textContent = gap
    ? `${fixed(gap.seen, 1)} m seen, ${fixed(gap.needed, 1)} m needed` : "No lane change is planned";
  part("#gap-bar i").style.width = `${gap ? (100 * Math.max(0, gap.seen)) / longest : 0}%`;
  part("#gap-bar u").style.left = `${gap ? (100 * gap.needed) / longest : 0}%`;
  const against = gap?.object_id === null ? "a vehicle assumed where the view ends" : `vehicle ${gap?.object_id}`;
  part("#gap-rule").textContent = gap
    ? `${enough ? "Enough" : "Too short"} for ${against}. A = ${gap.a} m/s², B = ${gap.b} s, C = ${gap.c} s (${gap.paragraph})` : "";
}

// The next picture is asked for only when the last has come, so a slow link shows fewer, never older ones.
function showPicture(number) {
  const camera = part("#camera");
  camera.hidden = number === null;
  part("#blind").hidden = number !== null;
  if (number !== null && camera.complete) camera.src = `camera.jpg?${number}`;
}

// We drive to the right. Widths are stretched, or a lane would be a few pixels wide.
function drawScene(scene) {
  const canvas = part("#above"), { clientWidth: width, clientHeight: height } = canvas;
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  const along = width / ((CAR_LENGTHS_BEHIND + CAR_LENGTHS_AHEAD) * scene.length);
  const across = height / (CAR_WIDTHS_ACROSS * scene.width);
  const place = (x, y) => [(x + CAR_LENGTHS_BEHIND * scene.length) * along, height / 2 - y * across];
  pen.font = "12px system-ui, sans-serif";
  pen.lineWidth = 2;
  for (const line of scene.polylines) {
    pen.strokeStyle = paint(line.colour);
    pen.setLineDash(line.dashed ? [14, 12] : []);
    pen.beginPath();
    for (const [x, y] of line.points) pen.lineTo(...place(x, y));
    pen.stroke();
  }
  for (const box of scene.boxes) {
    const [left, top] = place(box.x - box.length / 2, box.y + box.width / 2), tall = box.width * across;
    pen.fillStyle = paint(box.colour);
    pen.globalAlpha = box.group === "gap" ? 0.2 : 1;
    pen.beginPath();
    pen.roundRect(left, top, Math.max(3, box.length * along), Math.max(3, tall), 4);
    pen.fill();
    pen.fillText(box.label, left - pen.measureText(box.label).width - 6, top + tall / 2 + 4);
  }
  pen.globalAlpha = 1;
  pen.fillStyle = "#8794a4";
  pen.fillText("From above, as the stack sees it", 12, 18);
}

function show(state) {
  showNotice("#authority", "b", state.authority);
  showNotice("#activity", "h1", state.activity);
  for (const [name, value] of Object.entries(state.figures)) {
    part(`#${name}`).value = fixed(value, name !== "speed" ? 2 : state.scene.length < 1 ? 1 : 0);
  }
  fill("#lamps", state.lamps, (lamps) => lamps.map(lamp));
  fill("#functions", Object.entries(state.functions), (rows) => rows.map(functionRow));
  fill("#events", state.events, (events) => events.map(eventRow));
  showGap(state.gap);
  showPicture(state.picture);
  drawScene(state.scene);
  play(state.sound);
}

let watchdog;
new EventSource("states").onmessage = ({ data }) => {
  show(JSON.parse(data));
  document.body.classList.remove("lost");
  clearTimeout(watchdog);
  watchdog = setTimeout(() => document.body.classList.add("lost"), SILENCE_MS);
};

part("#sound").onclick = ({ target }) => {
  target.textContent = target.classList.toggle("on", toggleSound()) ? "Turn sound off" : "Turn sound on";
};
