// Unpacks what samples.py packed, when a quantity is first shown.
const DATA = JSON.parse(document.getElementById("data").textContent);

const colourOf = (run) => DATA.colours[run % DATA.colours.length];

function halfFloat(bits) {
  const sign = bits & 0x8000 ? -1 : 1, exponent = (bits >> 10) & 31, fraction = (bits & 1023) / 1024;
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

function decoded({ values, bytes, centre = 0, scale = 1 }) {
  const text = atob(values), raw = new Uint8Array(text.length), view = new DataView(raw.buffer);
  for (let i = 0; i < text.length; i++) raw[i] = text.charCodeAt(i);
  const read = {
    2: (at) => halfFloat(view.getUint16(at, true)),
    4: (at) => view.getFloat32(at, true),
    8: (at) => view.getFloat64(at, true),
  }[bytes];
  return new Float64Array(raw.length / bytes).map((_, i) => centre + scale * read(i * bytes));
}

function generationsOf({ samples, knots, generations }, every) {
  let knot = 0;
  return new Float64Array(Math.ceil(samples / every)).map((_, i) => {
    while (knots[knot + 1] <= i * every) knot++;
    const past = i * every - knots[knot];
    const step = past && (generations[knot + 1] - generations[knot]) / (knots[knot + 1] - knots[knot]);
    return generations[knot] + past * step;
  });
}

// One quantity in one run. If thinned, `values` has one sample in `every`, and `least` and `greatest` the extremes
// from each of those to the next.
function unpacked(entry) {
  const axis = DATA.axes[entry.axis], every = entry.every ?? 1, all = decoded(entry);
  const part = (index) => ("every" in entry ? all.subarray((index * all.length) / 3, ((index + 1) * all.length) / 3) : all);
  return {
    run: entry.run,
    checkedCut: entry.cut,
    samples: axis.samples,
    numbered: axis.numbered,
    thinned: "every" in entry,
    every,
    generations: generationsOf(axis, every),
    values: part(0),
    least: part(1),
    greatest: part(2),
  };
}

const unpackedRuns = new Map();

// The runs of a quantity after a burn-in of so many percent, or with null that of the check. `first` is the place in
// `values` where it ends.
function runsOf(quantity, percent) {
  if (!unpackedRuns.has(quantity)) unpackedRuns.set(quantity, DATA.runs[quantity].map(unpacked));
  return unpackedRuns.get(quantity).map((series) => {
    const cut = percent === null ? series.checkedCut : Math.floor((percent * series.samples) / 100);
    const first = Math.min(Math.ceil(cut / series.every), series.values.length - 1);
    const thin = series.thinned ? 1 : DATA.thin;
    const after = (values) => (thin === 1 ? values.subarray(first) : values.subarray(first).filter((_, i) => i % thin === 0));
    return { ...series, first, step: thin * series.every, kept: after(series.values), keptAt: after(series.generations) };
  });
}
