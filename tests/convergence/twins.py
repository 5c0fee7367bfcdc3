"""The measures written slowly, straight from their definitions."""

import math

import numpy as np
from scipy import optimize, stats

from tests.support import splits_of


def tracer(x, max_lag=math.inf):
    n, centred = len(x), x - x.mean()
    gamma = [centred[: n - k] @ centred[k:] / (n - k) for k in range(min(n - 1, max_lag))]
    variance = gamma[0]
    for k in range(2, len(gamma), 2):
        if gamma[k - 1] + gamma[k] <= 0:
            break
        variance += 2 * (gamma[k - 1] + gamma[k])
    return n * gamma[0] / variance, math.sqrt(variance / n)


def spectrum(x):
    n, centred = len(x), x - np.mean(x)
    gamma = np.array([centred[: n - k] @ centred[k:] / n for k in range(min(n - 2, int(10 * math.log10(n))) + 1)])
    fits = []
    for p in range(len(gamma)):
        phi = np.linalg.solve(gamma[abs(np.subtract.outer(np.arange(p), np.arange(p)))], gamma[1 : p + 1])
        v = gamma[0] - phi @ gamma[1 : p + 1]
        fits.append((n * math.log(v) + 2 * p, v * n / (n - p - 1) / (1 - phi.sum()) ** 2))
    return min(fits)[1]


def coda(x):
    return len(x) * np.var(x, ddof=1) / spectrum(x)


def batch_means(x):
    x = x.reshape(len(x), -1)
    n = len(x)

    def limit(b):
        return b / (n // b - 1) * sum(((x[i * b : (i + 1) * b].mean(0) - x.mean(0)) ** 2).sum() for i in range(n // b))

    return n * x.var(0, ddof=1).sum() / (2 * limit(int(n**0.5)) - limit(int(n**0.5 / 3)))


def split_matrix(trees):
    sets = [splits_of(tree) for tree in trees]
    return np.array([[split in one for split in sorted(set().union(*sets))] for one in sets], float)


def rf_matrix(trees):
    sets = [splits_of(tree) for tree in trees]
    return np.array([[len(a ^ b) for b in sets] for a in sets], float)


def frechet(d):
    n, rho = len(d), [1.0]
    for s in range(1, n - 5):
        v1, v2 = ((block**2).sum() / (2 * (n - s) * (n - s - 1)) for block in (d[:-s, :-s], d[s:, s:]))
        rho.append((v1 + v2 - (np.diag(d, s) ** 2).mean()) / (2 * math.sqrt(v1 * v2)) if v1 and v2 else 1.0)
    total, least = 0.0, math.inf
    for even, odd in zip(rho[::2], rho[1::2], strict=False):
        if even + odd < 0:
            break
        least = min(least, even + odd)
        total += least
    return n / max(1, 2 * total - 1)


def folded_rank(d):
    medoids = np.flatnonzero(d.sum(1) == d.sum(1).min())
    return min(coda(stats.norm.ppf((stats.rankdata(d[m]) - 3 / 8) / (len(d) - 1 / 4))) for m in medoids)


def cmds(d):
    centring = np.eye(len(d)) - 1 / len(d)
    return coda(np.linalg.eigh(centring @ (-(d**4) / 2) @ centring)[1][:, -1])


def approximate(d):
    n = len(d)
    t = np.arange(1, min(100, n - 1) + 1)
    f = np.array([(np.diag(d, lag) ** 2).mean() for lag in t])
    (height, _), _ = optimize.curve_fit(lambda t, a, b: a * (1 - np.exp(-t / b)), t, f, (f.max(), 3))
    m = next((lag for lag in t if f[lag - 1] >= 0.95 * height), len(t) + 1)
    s = (sum((n - lag) * f[lag - 1] for lag in range(1, m)) + (n - m + 1) * (n - m) * f.max() / 2) / (2 * n**2)
    return 1 / (1 - 4 * s / f.max())


def jumps(d, seed):
    n = len(d)
    resamples = np.concatenate([np.random.default_rng([seed, index]).integers(n, size=(20, n)) for index in range(50)])
    epsilon = np.quantile([np.median(d[order[:-1], order[1:]]) for order in resamples], 0.05)
    g = np.maximum.accumulate([np.median(np.diag(d, lag)) for lag in range(n)])
    rises = [0, *(np.flatnonzero(np.diff(g)) + 1)]
    smoothed = n / max(1, np.interp(epsilon, g[rises], rises)) if g[-1] >= epsilon else 1
    return smoothed, n / np.argmax(g > epsilon) if g[-1] > epsilon else 1
