// Split against split, and the map of tree space.
function drawSplits() {
  const { runs, different } = DATA.splits.pairs[byId("split-pair").value];
  const [across, up] = runs.map((run) => DATA.splits.runs[run]), range = [-0.03, 1.03];
  const plot = new Plot(byId("splits"), { x: range, y: range, xTitle: across.name, yTitle: up.name });
  plot.line([0, 1], [0, 1], INK, { width: 0.7 });
  const marked = new Set(different), agreeing = [...across.frequency.keys()].filter((split) => !marked.has(split));
  for (const [splits, colour, opacity] of [[agreeing, colourOf(0), 0.5], [different, ALARM, 0.9]]) {
    const [x, y] = [across, up].map(({ frequency }) => splits.map((split) => frequency[split]));
    splits.forEach((split, i) => {
      const style = { opacity, width: 0.8 };
      plot.line([across.lower[split] ?? x[i], across.upper[split] ?? x[i]], [y[i], y[i]], colour, style);
      plot.line([x[i], x[i]], [up.lower[split] ?? y[i], up.upper[split] ?? y[i]], colour, style);
    });
    plot.clouds([{ x, y, colour }], 4, 0.9);
  }
}

function drawSpace() {
  const [x, y] = ["x", "y"].map((key) => padded(extent(DATA.space.map((cloud) => cloud[key])), 0.04));
  const plot = new Plot(byId("space"), { x, y, xTitle: "first axis, in RF units", yTitle: "second axis", equalUnits: true });
  plot.clouds(DATA.space.map((cloud) => ({ ...cloud, colour: colourOf(cloud.run) })), 4, 0.65);
}

if (DATA.splits) {
  DATA.splits.pairs.forEach(({ runs, asdsf }, pair) => {
    const names = runs.map((run) => DATA.splits.runs[run].name).join(" and ");
    byId("split-pair").append(new Option(`${names}: ASDSF ${asdsf}`, pair));
  });
  byId("split-pair").addEventListener("change", drawSplits);
  keepDrawn(drawSplits);
}
if (DATA.space) keepDrawn(drawSpace);
