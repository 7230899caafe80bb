// Folds the criteria, draws each procedure's plot, and opens the run that the address names: #run=ID&check=ID.
const byId = (id) => document.getElementById(id);
const all = (selector) => [...document.querySelectorAll(selector)];

function node(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

async function unpack() {
  const bytes = Uint8Array.from(atob(byId("packed").textContent), (letter) => letter.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"))).json();
}

function plotOf(data, run, criterionId) {
  const check = run.checks.find((each) => each.criterion === criterionId);
  return drawRun(run, data.channels, check, data.procedures[run.procedure].criteria[criterionId]);
}

function checkRow(data, check, criterion) {
  const statement = criterion.comparison === "is";
  const amount = (value) => (statement ? (value ? "yes" : "no") : `${+value.toPrecision(4)} ${criterion.unit}`.replace(/^-/, "−"));
  const outcome = check.passed ? "passed" : criterion.origin === "validity" ? "invalid" : "failed";
  const source = [criterion.origin === "validity" ? "" : criterion.id.split(".")[0], data.origins[criterion.origin], criterion.paragraph, check.note];
  const row = node(
    "tr", outcome,
    node("td", "", criterion.text),
    node("td", "number", `${data.signs[criterion.comparison] ?? ""} ${amount(check.limit)}`),
    node("td", "number", check.measured === null ? "never" : amount(check.measured)),
    node("td", "number margin", check.margin === null ? "" : `${check.margin > 0 ? "+" : ""}${amount(check.margin)}`),
    node("td", "", Object.assign(node("span", "status"), { title: outcome })),
    node("td", "source", source.filter(Boolean).join(" · ")),
  );
  row.dataset.criterion = criterion.id;
  return row;
}

function showRun(data, run, wanted) {
  const { title, criteria } = data.procedures[run.procedure];
  const rank = (check) => 2 * check.passed + (criteria[check.criterion].origin === "validity");
  const checks = [...run.checks].sort((one, other) => rank(one) - rank(other));
  const params = Object.entries({ ...run.params, ...run.drawn }).map(([name, value]) => `${name}\u00a0=\u00a0${value ?? "none"}`);
  byId("run-name").textContent = run.id;
  Object.assign(byId("run-status"), { className: `status ${run.status}`, textContent: run.status });
  byId("run-facts").textContent = [title, data.sensors[run.sensors], ...run.switched_off.map((name) => `${name} off`), ...params].join(" · ");
  byId("run-command").textContent = run.command;
  byId("run-command").parentNode.hidden = !run.command;
  byId("copy").textContent = "Copy";
  byId("run-unjudged").textContent = `Some criteria could not be judged. Not recorded: ${run.unjudged.join(", ")}.`;
  byId("run-unjudged").hidden = !run.unjudged.length;
  byId("run-events").replaceChildren(
    ...run.events.map(([t, text]) => node("tr", "", node("td", "number", `${t.toFixed(2)} s`), node("td", "", text))),
  );
  const rows = checks.map((check) => checkRow(data, check, criteria[check.criterion]));
  const choose = (id) => {
    byId("run-plot").replaceChildren(plotOf(data, run, id));
    for (const row of rows) row.classList.toggle("chosen", row.dataset.criterion === id);
  };
  for (const row of rows) row.onclick = () => choose(row.dataset.criterion);
  byId("run-checks").replaceChildren(...rows);
  choose(wanted ?? checks[0]?.criterion);

  const ids = Object.keys(data.runs), place = ids.indexOf(run.id);
  for (const [button, id] of [[byId("previous"), ids[place - 1]], [byId("next"), ids[place + 1]]]) {
    button.style.visibility = id ? "" : "hidden";
    button.onclick = () => location.replace(`#run=${encodeURIComponent(id)}`);
  }
  if (!byId("run").open) byId("run").showModal();
}

function followAddress(data) {
  const asked = new URLSearchParams(location.hash.slice(1)), id = asked.get("run");
  if (Object.hasOwn(data.runs, id)) showRun(data, data.runs[id], asked.get("check"));
  else byId("run").close();
  document.querySelector("#requirements tbody:target")?.classList.add("open");
}

document.body.classList.add("scripted");
for (const button of all(".lead button")) button.onclick = () => button.closest("tbody").classList.toggle("open");
byId("open-all")?.addEventListener("click", ({ target }) => {
  const open = target.classList.toggle("on");
  target.textContent = open ? "Hide the criteria" : "Show all criteria";
  for (const body of all("#requirements tbody[id]")) body.classList.toggle("open", open);
});
byId("close").onclick = () => byId("run").close();
byId("run").onclick = ({ target }) => target === byId("run") && target.close();
byId("run").onclose = () => !byId("run").open && location.hash.startsWith("#run=") && location.replace("#closed");
byId("copy").onclick = ({ target }) => {
  getSelection().selectAllChildren(byId("run-command"));
  navigator.clipboard?.writeText(byId("run-command").textContent).then(() => (target.textContent = "Copied"), () => {});
};

const ready = unpack().then((data) => {
  for (const figure of all("figure[data-run]")) figure.append(plotOf(data, data.runs[figure.dataset.run], figure.dataset.check));
  window.onhashchange = () => followAddress(data);
  followAddress(data);
});
