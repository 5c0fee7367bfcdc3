// The controls of the explorer. Names are only ever set as text.
const byId = (id) => document.getElementById(id);
const GLANCE = 8;
const view = { quantity: 0, partner: DATA.quantities.length > 1 ? 1 : 0, percent: null };
const isTopology = (quantity) => DATA.quantities[quantity].role === null;
const checkedOf = (quantity) => {
  const [samples, mean, lower, upper, ess] = DATA.quantities[quantity].checked.map((value) => value ?? undefined);
  return { samples, mean, lower, upper, ess };
};
const essText = (ess) => (Number.isFinite(ess) ? (ess >= 10 ? Math.floor(ess).toLocaleString("en") : ess.toFixed(1)) : "–");

function listed(quantity) {
  const { name, fails } = DATA.quantities[quantity], { ess } = checkedOf(quantity);
  return (fails ? "✗ " : "") + name + (ess === undefined ? "" : ` · ESS ${essText(ess)}`);
}

function fillList() {
  const words = byId("search").value.toLowerCase().split(/\s+/), options = document.createDocumentFragment();
  DATA.quantities.forEach(({ name }, quantity) => {
    if (words.every((word) => name.toLowerCase().includes(word))) options.append(new Option(listed(quantity), quantity));
  });
  byId("quantity").replaceChildren(options);
  byId("quantity").value = view.quantity;
}

// A quantity's runs, with the summary of each and of them all joined.
function analysed(quantity) {
  const runs = runsOf(quantity, view.percent), each = runs.map((run) => summarise(run.kept));
  const all = runs.length > 1 ? summarise(joined(runs.map((run) => run.kept))) : each[0];
  return { quantity, runs, each, all, thinned: runs[0].thinned };
}

function addRow(quantity, run, { samples, mean, lower, upper, ess }, rough) {
  const row = byId("statistics").tBodies[0].insertRow(), unit = (upper - lower) / 100;
  row.insertCell().textContent = DATA.quantities[quantity].name;
  const name = Object.assign(row.insertCell(), { textContent: DATA.chains[run] ?? "combined", className: "run" });
  name.style.setProperty("--colour", run === null ? "transparent" : colourOf(run));
  const size = rough || isTopology(quantity) ? undefined : ess;
  const figures = [mean, lower, upper].map((value) => [value, (rough && value !== undefined ? "≈ " : "") + readable(value, unit)]);
  for (const [value, text] of [[samples, readable(samples)], ...figures, [size, essText(size)]]) {
    Object.assign(row.insertCell(), { textContent: text, className: "number" }).dataset.value = value ?? NaN;
  }
}

function addRows({ quantity, runs, each, all, thinned }) {
  const checked = checkedOf(quantity), known = thinned && view.percent === null && checked.samples;
  if (runs.length > 1 || !known) runs.forEach(({ run }, i) => addRow(quantity, run, each[i], thinned));
  // Each run's distances are to a tree of its own, so they cannot be joined.
  if ((runs.length > 1 && !isTopology(quantity)) || known) {
    addRow(quantity, runs.length > 1 ? null : runs[0].run, known ? checked : all, thinned && !known);
  }
}

function noteOn(quantity) {
  const { role, fails } = DATA.quantities[quantity];
  const failure = fails ? `Fails the check of ${fails}. ` : "";
  if (!isTopology(quantity)) return failure + `Its role is ${role}.`;
  const ess = essText(checkedOf(quantity).ess);
  return failure + `The RF distance of each tree to the most central tree of its run's later half. The tree ESS, as checked, is ${ess}.`;
}

function thinningOf({ quantity, runs, thinned }) {
  if (!thinned) return "";
  const every = Math.max(...runs.map((run) => run.every)).toLocaleString("en");
  return (
    `To keep this file small, ${DATA.quantities[quantity].name} is thinned to one sample in ${every}, to three digits. ` +
    "Its trace keeps the extremes between them. Figures marked ≈ are from those samples; phylomc ess -b gives them " +
    "exactly, with the ESS. "
  );
}

function drawChosen() {
  const chosen = analysed(view.quantity), both = view.partner === view.quantity ? [chosen] : [chosen, analysed(view.partner)];
  const [name, other] = [view.quantity, view.partner].map((quantity) => DATA.quantities[quantity].name);
  const burnin = view.percent === null ? `as checked (${readable(Math.round(1000 * DATA.burnin) / 10)}%)` : `${view.percent}%`;
  byId("burnin-shown").textContent = burnin;
  byId("burnin").setAttribute("aria-valuetext", burnin);
  byId("as-checked").disabled = view.percent === null;
  byId("chosen-name").textContent = name;
  byId("chosen-note").textContent = `${noteOn(view.quantity)} Burn-in: ${burnin}.`;
  drawTrace(byId("trace"), chosen.runs);
  drawDensity(byId("density"), chosen.runs, isTopology(view.quantity) ? {} : chosen.all);
  drawRunningMean(byId("running-mean"), chosen.runs);
  drawAutocorrelation(byId("autocorrelation"), chosen.runs, chosen.each);
  const r = drawPair(byId("pair"), both.at(-1).runs, chosen.runs, { xTitle: other, yTitle: name });
  byId("pair").previousElementSibling.textContent = `Against ${other}` + (Number.isFinite(r) ? `: r = ${r.toFixed(2)}` : "");
  byId("statistics").tBodies[0].replaceChildren();
  both.forEach(addRows);
  byId("thinning").textContent = both.map(thinningOf).join("");
}

function drawOthers() {
  for (const canvas of document.querySelectorAll("canvas[data-quantity]")) {
    const titles = canvas.id ? { yTitle: "RF distance" } : { xTitle: null };
    drawTrace(canvas, runsOf(Number(canvas.dataset.quantity), view.percent), titles);
  }
}

function choose(quantity) {
  if (quantity === view.partner) byId("partner").value = view.partner = view.quantity;
  byId("quantity").value = view.quantity = quantity;
  drawChosen();
}

function setBurnin(percent) {
  view.percent = percent;
  byId("burnin").value = percent ?? Math.ceil(100 * DATA.burnin - 1e-9);
  drawChosen();
  drawOthers();
}

DATA.quantities.forEach(({ name }, quantity) => {
  byId("partner").append(new Option(name, quantity, false, quantity === view.partner));
  if (quantity >= GLANCE) return;
  const link = Object.assign(document.createElement("a"), { href: "#explore", textContent: listed(quantity) });
  link.dataset.quantity = link.appendChild(document.createElement("canvas")).dataset.quantity = quantity;
  byId("overview").append(link);
});
byId("search").addEventListener("input", fillList);
byId("search").addEventListener("keydown", ({ key }) => {
  const list = byId("quantity");
  if (key === "Enter" && list.length) choose(Number(list.options[0].value));
});
byId("quantity").addEventListener("change", ({ target }) => choose(Number(target.value)));
byId("partner").addEventListener("change", ({ target }) => {
  view.partner = Number(target.value);
  drawChosen();
});
byId("burnin").addEventListener("input", ({ target }) => setBurnin(Number(target.value)));
byId("as-checked").addEventListener("click", () => setBurnin(null));
document.addEventListener("click", ({ target }) => {
  const link = target.closest("a[data-quantity]");
  if (!link) return;
  byId("search").value = "";
  fillList();
  choose(Number(link.dataset.quantity));
});
fillList();

// Draws now, and again whenever the page's width changes.
function keepDrawn(draw) {
  let width = document.body.clientWidth;
  addEventListener("resize", () => {
    if (width !== (width = document.body.clientWidth)) draw();
  });
  draw();
}

keepDrawn(() => setBurnin(view.percent));
