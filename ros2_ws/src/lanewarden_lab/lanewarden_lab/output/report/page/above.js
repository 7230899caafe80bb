// The view from above. We drive to the right. A simulation shows the truth on the straightened road,
// and names the bend; a replay shows what the stack estimated, in base_link.
const VIEW_IN_CAR_LENGTHS = 28;
const VERGE = "#18232f", ASPHALT = "#2b3644", PAINT = "#d5dce5", YELLOW_PAINT = "#f2cf5b", OTHER_CAR = "#8fa0b5";
const BLINKS_PER_SECOND = 1.5;

const travelled = [0];
drive.speed.forEach((speed, index) => travelled.push(travelled[index] + (speed || 0) * drive.step));

const NO_ROAD = { paving: [], stripes: [], curvature: [[0, 0], [1, 0]] };
const road = drive.road || NO_ROAD;

function valueAt(points, s) {
  const after = clamp(points.findIndex(([at]) => at > s), 1, points.length - 1);
  const [[s0, first], [s1, last]] = [points[after - 1], points[after]];
  return first + ((last - first) * (s - s0)) / (s1 - s0 || 1);
}

// The part of an outline that lies between two places along the road.
function between(points, from, to) {
  const [start, end] = [Math.max(from, points[0][0]), Math.min(to, points.at(-1)[0] - 1e-3)];
  if (start >= end) return [];
  return [[start, valueAt(points, start)], ...points.filter(([s]) => start < s && s < end), [end, valueAt(points, end)]];
}

// The ground that is drawn reaches over the paving and over all of our path.
const swept = (drive.ego || []).flatMap(([, d]) => [d - 0.8 * drive.car.width, d + 0.8 * drive.car.width]);
const paved = drive.ego ? road.paving.flatMap((edge) => between(edge, drive.ego[0][0] - 1, drive.ego.at(-1)[0] + 1)) : [];
const edges = drive.ego ? [...paved.map(([, d]) => d), ...swept] : [-3.2 * drive.car.width, 3.2 * drive.car.width];
const low = Math.min(...edges), high = Math.max(...edges);

function drawAbove(t) {
  const { pen, width, height } = penFor(byId("above"));
  const index = sampleAt(t), share = clamp(t / drive.step - index, 0, 1);
  const blend = (now, next) => now.map((value, at) => (next ? value + (next[at] - value) * share : value));
  const ego = drive.ego ? blend(drive.ego[index] || drive.ego.at(-1), drive.ego[index + 1]) : [0, 0, 0];
  const along = Math.max(width, 700) / (VIEW_IN_CAR_LENGTHS * drive.car.length) * (drive.ego ? 1 : 1.5);
  const across = Math.min(1.3 * along, (height - 48) / (high - low || 1));
  const x = (s) => width * (drive.ego ? 0.55 : 0.35) + (s - ego[0]) * along;
  const y = (d) => height / 2 - (d - (low + high) / 2) * across;
  const view = { pen, width, x, y, along, across, index };

  pen.fillStyle = VERGE;
  pen.fillRect(0, 0, width, height);
  pen.fillStyle = ASPHALT;
  if (!drive.road) pen.fillRect(0, y(high) - 3, width, y(low) - y(high) + 6);
  if (drive.ego) drawRoad(view, ego);
  else drawEstimate(view, travelled[index] + (travelled[index + 1] - travelled[index]) * share);

  for (const other of drive.vehicles[index] || []) {
    const [, s, d, length, breadth, speed] = blend(other, drive.vehicles[index + 1]?.find((next) => next[0] === other[0]));
    drawCar(view, [s, d, 0], { length, width: breadth, rear: length / 2 }, OTHER_CAR, []);
    label(pen, `${Math.round(speed * KMH_PER_MS)} km/h`, x(s - length / 2) - 6, y(d), "right", OTHER_CAR);
  }
  const blink = (t * BLINKS_PER_SECOND) % 1 < 0.6;
  const lamps = [[1, "turn_left"], [-1, "turn_right"]].filter(([, flag]) => blink && flagged(index, flag, "hazards"));
  drawCar(view, ego, drive.car, colour(toneAt(index)), lamps.map(([side]) => side));

  label(pen, drive.ego ? `From above: the simulated car${bendAt(ego[0])}` : "From above: as estimated", 14, 12, "left", colour("plain"));
  const step = roundStep(width / along, 8);
  for (let n = -8; n <= 8; n++) {
    if (n) label(pen, `${+(n * step).toFixed(1)} m`, x(ego[0] + n * step), height - 10, "center", colour("plain"));
  }
}

function bendAt(s) {
  const curvature = valueAt(road.curvature, s), radius = 1 / Math.abs(curvature);
  if (radius > 2000 * drive.car.length) return "";
  return `, in a ${curvature > 0 ? "left" : "right"} bend of ${+radius.toPrecision(2)} m that is drawn straight`;
}

function toneAt(index) {
  if (flagged(index, "esf")) return "bad";
  return ["rmf", "guard", "csf"].find((flag) => flagged(index, flag)) || "good";
}

// Dashes are fixed to the road, so they slide past as we drive.
function paintLine({ pen, along }, points, kind, style, distance) {
  const dash = 0.7 * drive.car.length * along, period = 3.5 * dash;
  pen.lineDashOffset = (distance * along) % period;
  const thickness = { edge: 0.5, double: 3.5 }[kind] || 1.8;
  trace(pen, points, style, thickness, kind === "dashed" ? [dash, period - dash] : []);
  pen.lineDashOffset = 0;
}

function drawRoad(view, ego) {
  const { pen, width, x, y, along, index } = view;
  const inView = (points) => between(points, ego[0] - width / along, ego[0] + width / along);
  const pixels = (points) => points.map(([s, d]) => [x(s), y(d)]);
  const [near = [], far = []] = road.paving.map(inView);
  pen.beginPath();
  for (const point of pixels([...near, ...far.reverse()])) pen.lineTo(...point);
  pen.fill();
  for (const stripe of road.stripes) {
    const points = inView(stripe.points), dashes = stripe.dashes || [];
    if (!points.length) continue;
    pen.lineDashOffset = dashes.length ? (points[0][0] % (dashes[0] + dashes[1])) * along : 0;
    trace(pen, pixels(points), stripe.yellow ? YELLOW_PAINT : PAINT, 1.8, dashes.map((length) => length * along));
  }
  pen.lineDashOffset = 0;
  const path = [[x(ego[0]), y(ego[1])]];
  for (let past = Math.min(index, drive.ego.length - 1); past >= 0 && path.at(-1)[0] > 0; past--) {
    path.push([x(drive.ego[past][0]), y(drive.ego[past][1])]);
  }
  pen.globalAlpha = 0.5;
  trace(pen, path, colour(toneAt(index)), 2);
  pen.globalAlpha = 1;
}

function drawEstimate(view, distance) {
  const { x, y, index } = view;
  (drive.lines[index] || []).forEach((line, role) => {
    if (!line) return;
    const [offset, slope, curvature, reach, kind, paint] = line;
    const start = -drive.car.length, end = reach || 10 * drive.car.length;
    const points = Array.from({ length: 25 }, (_, n) => start + ((end - start) * n) / 24)
      .map((s) => [x(s), y(offset + (slope + (curvature * s) / 2) * s)]);
    const warned = role < 2 && flagged(index, ["ldw_left", "ldw_right"][role]);
    paintLine(view, points, kind, warned ? colour("warn") : paint === "yellow" ? YELLOW_PAINT : PAINT, distance);
  });
}

function drawCar({ pen, x, y, along, across }, [s, d, heading], car, style, litSides) {
  const back = -car.rear * along, length = car.length * along, breadth = car.width * across;
  const box = (left, top, wide, tall, radius, fill) => {
    pen.beginPath();
    pen.roundRect(left, top, wide, tall, radius);
    pen.fillStyle = fill;
    pen.fill();
  };
  pen.save();
  pen.translate(x(s), y(d));
  pen.rotate(-Math.atan((Math.tan(heading) * across) / along));
  box(back, -breadth / 2, length, breadth, breadth / 4, style);
  box(back + 0.56 * length, -0.38 * breadth, 0.16 * length, 0.76 * breadth, 2, "#121a24a0");
  box(back + 0.12 * length, -0.34 * breadth, 0.1 * length, 0.68 * breadth, 2, "#121a2470");
  pen.shadowColor = colour("warn");
  pen.shadowBlur = 10;
  for (const side of litSides) {
    for (const end of [back, back + length]) box(end - 4, (-side * breadth) / 2 - 4, 8, 8, 4, colour("warn"));
  }
  pen.restore();
}
