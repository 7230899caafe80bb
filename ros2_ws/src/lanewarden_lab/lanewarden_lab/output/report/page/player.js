// One time for the video, the view from above, the charts and the events. The video leads while it plays.
const video = byId("video");
const eventButtons = [...document.querySelectorAll("#events button")];
const player = { t: 0, playing: false, untouched: true, current: undefined, request: 0 };

function show(t) {
  player.t = t = clamp(t, 0, drive.duration);
  const index = sampleAt(t);
  drawAbove(t);
  charts.forEach((chart) => chart.draw(t));
  byId("scrub").value = t;
  byId("clock").value = `${t.toFixed(1)} s`;
  byId("speed").value = speedsKmh[index] === null ? "" : `${speedsKmh[index].toFixed(speedsKmh[index] < 10 ? 1 : 0)} km/h`;
  byId("reason").value = byId("reason").title = drive.reasons[drive.reason[index]];
  for (const lamp of document.querySelectorAll("[data-flags]")) {
    lamp.classList.toggle("lit", flagged(index, ...lamp.dataset.flags.split(" ")));
  }
  markEvents(t);
}

function markEvents(t) {
  const current = eventButtons.filter((button) => +button.dataset.t <= t + 1e-6).length - 1;
  if (current === player.current) return;
  player.current = current;
  eventButtons.forEach((button, index) => {
    button.classList.toggle("current", index === current);
    button.classList.toggle("future", index > current);
  });
  const list = byId("events");
  if (!list.matches(":hover")) list.scrollTop = (eventButtons[current]?.offsetTop ?? 0) - 0.55 * list.clientHeight;
}

function seek(t) {
  player.untouched = false;
  show(t);
  if (video) video.currentTime = player.t;
}

function setPlaying(playing) {
  if (playing && (player.untouched || player.t >= drive.duration)) seek(0);
  player.playing = playing;
  byId("play").textContent = playing ? "Pause" : "Play";
  cancelAnimationFrame(player.request);
  if (playing) {
    video?.play().catch(() => {}); // a browser without H.264 still plays the rest
    tick(performance.now());
  } else {
    video?.pause();
  }
}

function tick(before) {
  player.request = requestAnimationFrame((now) => {
    const led = video && !video.error;
    show(led ? (video.ended ? drive.duration : video.currentTime) : player.t + Math.max(0, now - before) / 1000);
    if (player.t >= drive.duration) setPlaying(false);
    else tick(now);
  });
}

function layOut() {
  charts.forEach((chart) => chart.layOut());
  show(player.t);
}

if (video) {
  // Safari does not seek in a data URL.
  const text = atob(video.getAttribute("src").split(",")[1]), bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  video.src = URL.createObjectURL(new Blob([bytes], { type: "video/mp4" }));
  video.onclick = () => setPlaying(!player.playing);
}
byId("play").onclick = () => setPlaying(!player.playing);
byId("scrub").oninput = (input) => seek(+input.target.value);
for (const element of document.querySelectorAll("[data-t]")) {
  element.onclick = () => {
    seek(+element.dataset.t);
    byId("stage").scrollIntoView({ block: "nearest", behavior: "smooth" });
  };
}
for (const chart of charts) {
  chart.canvas.onpointerdown = chart.canvas.onpointermove = (pointer) => pointer.buttons === 1 && seek(chart.timeAt(pointer));
}
window.onresize = layOut;
const linked = /^#t=(\d+\.?\d*)$/.exec(location.hash);
player.t = linked ? Math.min(Number(linked[1]), drive.duration) : drive.moment;
layOut();
