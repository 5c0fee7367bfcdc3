"""Power series cut at some order: their logarithms and exponentials, and the exponential of a matrix of them."""

import math

import numpy as np

from phylomc.model.arrays import Floats

LONGEST_STEP = 8.0


def factorials(terms: int) -> Floats:
    return np.array([float(math.factorial(k)) for k in range(terms)])


def logarithm(series: Floats) -> Floats:
    """Of a series along the first axis that starts with 1."""
    result = np.zeros_like(series)
    for k in range(1, len(series)):
        result[k] = series[k] - sum(j * result[j] * series[k - j] for j in range(1, k)) / k
    return result


def exponential(series: Floats) -> Floats:
    """Of a series along the first axis that starts with 0."""
    result = np.ones_like(series)
    for k in range(1, len(series)):
        result[k] = sum(j * series[j] * result[k - j] for j in range(1, k + 1)) / k
    return result


def uniform_rate(generator: Floats) -> float:
    """The rate of the Poisson process at whose events the chain may step."""
    return float(max(np.abs(generator).sum(axis=-1).max(), 1e-300))


def _poisson_weights(means: Floats, more: int) -> Floats:
    """P(n events) for each mean, as far as it matters and so many `more`."""
    count = int(means.max() + 8 * math.sqrt(means.max())) + 10 + more
    return np.cumprod(np.column_stack([np.exp(-means), means[:, None] / np.arange(1, count)]), axis=1)


def transition_series(generator: Floats, lengths: Floats, terms: int) -> Floats:
    """The first coefficients of exp(t A(s)) for each length t, where `generator[k]` is that of s^k in A.

    By uniformisation, whose terms are all positive. It needs no eigenvalues, so repeated or complex ones do not matter.
    """
    states = generator.shape[1]
    rate = uniform_rate(generator)
    step = generator / rate
    step[0] += np.eye(states)
    halvings = np.ceil(np.log2(np.maximum(rate * lengths / LONGEST_STEP, 1))).astype(int)
    means = rate * lengths / 2.0**halvings
    weights = _poisson_weights(means, terms)
    count = weights.shape[1]
    # Each power's coefficients stand side by side, so that multiplying by the step is one product.
    toeplitz = np.zeros((terms, states, terms, states))
    for k, coefficient in enumerate(step[:terms]):
        toeplitz[np.arange(terms - k), :, np.arange(k, terms)] = coefficient
    square = toeplitz.reshape(terms * states, -1)
    powers = np.zeros((count, states, terms * states))
    powers[0, :, :states] = np.eye(states)
    for n in range(1, count):
        np.dot(powers[n - 1], square, out=powers[n])
    by_term = powers.reshape(count, states, terms, states).transpose(0, 2, 1, 3).reshape(count, -1)
    series = (weights @ by_term).reshape(-1, terms, states, states)
    for halving in range(halvings.max()):
        half = series[halvings > halving]
        series[halvings > halving] = np.stack(
            [(half[:, : k + 1] @ half[:, k::-1]).sum(axis=1) for k in range(terms)], 1
        )
    return series


def summed_integrals(generator: Floats, lengths: Floats, above: Floats, below: Floats) -> Floats:
    """J[a, b] = Σ over branches of ∫ (above · e^(Qs))[a] (e^(Q(t − s)) · below)[b] ds, for 0 < s < t.

    That is one Fréchet derivative of exp(Qt), here by uniformisation: with the step R = I + Q/λ it is
    Σₙ P(n + 1 events)/λ Σ_(i + j = n) (above Rⁱ) ⊗ (Rʲ below). No λt may be over LONGEST_STEP.
    """
    rate, states = uniform_rate(generator), len(generator)
    step = (np.eye(states) + generator / rate).T
    weights = _poisson_weights(rate * lengths, 1)[:, 1:] / rate
    outer = (above[:, :, None] * below[:, None]).reshape(len(lengths), -1)
    partial = total = np.zeros((states, states))
    for term in (weights.T @ outer)[::-1]:  # Horner's rule, on the left and on the right
        partial = term.reshape(states, states) + partial @ step
        total = partial + step @ total
    return total
