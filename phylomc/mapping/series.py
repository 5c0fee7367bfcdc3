"""Power series cut at some order: their logarithms and exponentials, and the exponential of a matrix of them."""

import math

import numpy as np

from phylomc.model.arrays import Floats

_LONGEST_STEP = 8.0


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


def transition_series(generator: Floats, lengths: Floats, terms: int) -> Floats:
    """The first coefficients of exp(t A(s)) for each length t, where `generator[k]` is that of s^k in A.

    By uniformisation, whose terms are all positive. It needs no eigenvalues, so repeated or complex ones do not matter.
    """
    states = generator.shape[1]
    rate = float(max(np.abs(generator).sum(axis=2).max(), 1e-300))
    step = generator / rate
    step[0] += np.eye(states)
    halvings = np.ceil(np.log2(np.maximum(rate * lengths / _LONGEST_STEP, 1))).astype(int)
    means = rate * lengths / 2.0**halvings
    count = int(means.max() + 8 * math.sqrt(means.max())) + 10 + terms
    # Each power's coefficients stand side by side, so that multiplying by the step is one product.
    toeplitz = np.zeros((terms, states, terms, states))
    for k, coefficient in enumerate(step[:terms]):
        toeplitz[np.arange(terms - k), :, np.arange(k, terms)] = coefficient
    square = toeplitz.reshape(terms * states, -1)
    powers = np.zeros((count, states, terms * states))
    powers[0, :, :states] = np.eye(states)
    for n in range(1, count):
        np.dot(powers[n - 1], square, out=powers[n])
    weights = np.cumprod(np.column_stack([np.exp(-means), means[:, None] / np.arange(1, count)]), axis=1)
    series = (weights @ powers.reshape(count, -1)).reshape(-1, states, terms, states).transpose(0, 2, 1, 3).copy()
    for halving in range(halvings.max()):
        half = series[halvings > halving]
        series[halvings > halving] = np.stack(
            [(half[:, : k + 1] @ half[:, k::-1]).sum(axis=1) for k in range(terms)], 1
        )
    return series
