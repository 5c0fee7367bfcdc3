// The mean, HPD and ESS of a series, defined as in convergence/traces. The browser tests hold the two together.
const LEAST_SAMPLES = 8;

// The least and the greatest finite value, or null if there is none.
function extent(arrays) {
  let low = Infinity, high = -Infinity;
  for (const values of arrays) {
    for (const value of values) {
      if (!Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return low <= high ? [low, high] : null;
}

function joined(arrays) {
  const all = new Float64Array(arrays.reduce((total, values) => total + values.length, 0));
  arrays.reduce((start, values) => (all.set(values, start), start + values.length), 0);
  return all;
}

// The deviations from the mean, in units of a power of two that keeps their squares in range.
function centred(values) {
  const [low, high] = extent([values]);
  const scale = 2 ** Math.floor(Math.log2(Math.max(-low, high) || 1));
  const mean = values.reduce((total, value) => total + value / scale, 0) / values.length;
  const constant = high - low <= 1e-12 * Math.max(-low, high);
  return { mean: mean * scale, constant, deviations: values.map((value) => value / scale - mean) };
}

// Cooley and Tukey's transform, in place. The length is a power of two.
function fourier(real, imaginary) {
  const n = real.length;
  for (let i = 1, reversed = 0; i < n; i++) {
    let bit = n >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed ^= bit;
    if (i < reversed) {
      const re = real[i], im = imaginary[i];
      real[i] = real[reversed];
      imaginary[i] = imaginary[reversed];
      real[reversed] = re;
      imaginary[reversed] = im;
    }
  }
  const cosines = new Float64Array(n / 2).map((_, k) => Math.cos((2 * Math.PI * k) / n));
  const sines = new Float64Array(n / 2).map((_, k) => -Math.sin((2 * Math.PI * k) / n));
  for (let half = 1; half < n; half *= 2) {
    const stride = n / (2 * half);
    for (let start = 0; start < n; start += 2 * half) {
      for (let k = 0; k < half; k++) {
        const even = start + k, odd = even + half, cos = cosines[k * stride], sin = sines[k * stride];
        const re = real[odd] * cos - imaginary[odd] * sin, im = real[odd] * sin + imaginary[odd] * cos;
        real[odd] = real[even] - re;
        imaginary[odd] = imaginary[even] - im;
        real[even] += re;
        imaginary[even] += im;
      }
    }
  }
}

// γ(k) = Σᵢ xᵢ xᵢ₊ₖ / (n − k) for k < n − 1, as in Tracer.
function autocovariance(deviations) {
  const n = deviations.length, length = 2 ** Math.ceil(Math.log2(2 * n));
  const real = new Float64Array(length), imaginary = new Float64Array(length);
  real.set(deviations);
  fourier(real, imaginary);
  for (let k = 0; k < length; k++) real[k] = real[k] ** 2 + imaginary[k] ** 2;
  fourier(real, imaginary.fill(0));
  return real.slice(0, n - 1).map((sum, lag) => sum / length / (n - lag));
}

// Geyer's initial positive sequence. `lags` is how far it reaches.
function effectiveSize(gamma, n) {
  let variance = gamma[0], lags = 1;
  for (; lags + 1 < gamma.length && gamma[lags] + gamma[lags + 1] > 1e-13 * gamma[0]; lags += 2) {
    variance += 2 * (gamma[lags] + gamma[lags + 1]);
  }
  return { ess: (n * gamma[0]) / variance, lags };
}

// The shortest interval that holds 95% of the samples.
function hpdInterval(values) {
  const ordered = values.slice().sort(), inside = Math.max(1, Math.floor(0.95 * values.length + 0.5));
  const width = (start) => ordered[start + inside - 1] / 2 - ordered[start] / 2;
  let best = 0;
  for (let start = 1; start + inside <= ordered.length; start++) if (width(start) < width(best)) best = start;
  return { lower: ordered[best], upper: ordered[best + inside - 1] };
}

// What cannot be computed is left undefined.
function summarise(values) {
  const samples = values.length;
  if (!samples || !values.every(Number.isFinite)) return { samples };
  const { mean, constant, deviations } = centred(values);
  const found = { samples, mean, ...hpdInterval(values) };
  if (constant || samples < LEAST_SAMPLES) return found;
  const gamma = autocovariance(deviations);
  return { ...found, gamma, ...effectiveSize(gamma, samples) };
}

function correlation(xs, ys) {
  if (xs.length < 2) return NaN;
  const [x, y] = [xs, ys].map(centred);
  const dot = (a, b) => a.deviations.reduce((total, value, i) => total + value * b.deviations[i], 0);
  return x.constant || y.constant ? NaN : dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}
