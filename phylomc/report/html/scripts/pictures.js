// The pictures of one quantity. Each takes a canvas and the quantity's runs, as `runsOf` gives them.
const timeAxis = (runs, key) => ({
  x: padded(extent(runs.map((run) => [run[key][0], run[key].at(-1)])), 0),
  xLabel: compact,
  xTitle: runs.every((run) => run.numbered) ? "generation" : "sample",
});

function drawTrace(canvas, runs, titles = {}) {
  const kept = extent(runs.flatMap((run) => [run.least.subarray(run.first), run.greatest.subarray(run.first)]));
  const plot = new Plot(canvas, { ...timeAxis(runs, "generations"), y: padded(kept, 0.15), ...titles });
  for (const { generations, least, greatest, first, run } of runs) {
    const dense = generations.length > 2 * canvas.clientWidth;
    for (const [start, stop, opacity] of [[0, first + 1, 0.25], [first, undefined, dense ? 0.6 : 0.9]]) {
      const parts = [generations, least, greatest].map((values) => values.subarray(start, stop));
      plot.envelope(...parts, colourOf(run), { opacity, width: dense ? 0.9 : 1.1 });
    }
    if (first) plot.upright(generations[first], colourOf(run), { dashes: [4, 3] });
    let marked = -Infinity;
    generations.forEach((generation, i) => {
      if (Number.isFinite(least[i]) && Number.isFinite(greatest[i])) return;
      if (plot.x(generation) < marked + 1) return;
      marked = plot.x(generation);
      plot.upright(generation, ALARM, { width: 2 }, 10);
    });
  }
}

// Histograms on common bins, which for whole numbers hold equally many of them.
function drawDensity(canvas, runs, { lower, upper }) {
  const range = extent(runs.map((run) => run.kept));
  if (!range) return blank(canvas, "no finite value");
  let [low, high] = padded(range, 1e-6);
  let bins = Math.round(Math.max(10, Math.min(60, Math.sqrt(Math.min(...runs.map((run) => run.kept.length))))));
  if (runs.every((run) => run.kept.every(Number.isInteger)) && range[1] - range[0] < 1e6) {
    const inTwos = runs.every((run) => run.kept.every((value) => (value - range[0]) % 2 === 0)); // as RF distances are
    const unit = inTwos ? 2 : 1;
    const width = unit * Math.ceil((range[1] - range[0] + unit) / unit / bins);
    low = range[0] - unit / 2;
    bins = Math.ceil((range[1] - low) / width);
    high = low + bins * width;
  }
  const heights = runs.map(({ kept }) => {
    const shares = new Float64Array(bins);
    for (const value of kept.filter(Number.isFinite)) shares[Math.floor(((value - low) / (high - low)) * bins)] += 1 / kept.length;
    return shares;
  });
  const plot = new Plot(canvas, { x: padded([low, high], 0.03), y: [0, 1.05 * extent(heights)[1]], yLabel: null });
  if (lower !== undefined) plot.band(lower, upper);
  const edges = Array.from({ length: bins + 1 }, (_, bin) => low + ((high - low) * bin) / bins).flatMap((x) => [x, x]);
  runs.forEach(({ run }, i) => plot.line(edges, [0, ...[...heights[i]].flatMap((y) => [y, y]), 0], colourOf(run)));
}

function drawRunningMean(canvas, runs) {
  const means = runs.map(({ kept }) => {
    let mean = 0;
    return kept.map((value, i) => (mean += (value - mean) / (i + 1)));
  });
  const settled = extent(means.map((values) => values.subarray(Math.floor(values.length / 50))));
  if (!settled) return blank(canvas, "not finite");
  const plot = new Plot(canvas, { ...timeAxis(runs, "keptAt"), y: padded(settled, 0.2) });
  runs.forEach(({ keptAt, run }, i) => plot.envelope(keptAt, means[i], means[i], colourOf(run)));
}

function drawAutocorrelation(canvas, runs, summaries) {
  const curves = runs.map((run, i) => ({ ...run, ...summaries[i] })).filter(({ gamma }) => gamma);
  if (!curves.length) return blank(canvas, "constant, not finite, or too few samples");
  const reach = Math.max(...curves.map(({ lags, step, gamma }) => step * Math.min(Math.max(20, 2 * lags), gamma.length / 2)));
  const shown = curves.map(({ gamma, step }) => gamma.slice(0, Math.min(reach / step + 2, gamma.length / 2 + 1)));
  const rhos = shown.map((gamma) => gamma.map((value) => value / gamma[0]));
  const plot = new Plot(canvas, { x: [0, reach], y: padded(extent([[0], ...rhos]), 0.05), xTitle: "lag, in samples" });
  plot.line([0, reach], [0, 0], INK, { width: 0.7 });
  curves.forEach(({ step, run }, i) => plot.envelope(rhos[i].map((_, lag) => lag * step), rhos[i], rhos[i], colourOf(run)));
}

// The samples that two quantities have at the same generation of the same run.
function paired(across, up) {
  return up.flatMap((one) => {
    const other = across.find(({ run }) => run === one.run);
    if (!other || other.numbered !== one.numbered || (!one.numbered && other.samples !== one.samples)) return [];
    const x = [], y = [];
    let at = 0;
    one.keptAt.forEach((generation, i) => {
      while (other.keptAt[at] < generation) at++;
      if (other.keptAt[at] !== generation || !Number.isFinite(other.kept[at]) || !Number.isFinite(one.kept[i])) return;
      x.push(other.kept[at]);
      y.push(one.kept[i]);
    });
    return x.length ? [{ x, y, colour: colourOf(one.run) }] : [];
  });
}

// Returns the correlation.
function drawPair(canvas, across, up, titles) {
  const clouds = paired(across, up);
  if (!clouds.length) return blank(canvas, "these two have no samples in common");
  const [xs, ys] = ["x", "y"].map((key) => joined(clouds.map((cloud) => cloud[key])));
  const plot = new Plot(canvas, { x: padded(extent([xs]), 0.04), y: padded(extent([ys]), 0.04), ...titles });
  plot.clouds(clouds, xs.length > 3000 ? 1.5 : 2.5, xs.length > 3000 ? 0.3 : 0.5);
  return correlation(xs, ys);
}
