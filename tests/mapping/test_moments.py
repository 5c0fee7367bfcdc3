from itertools import product

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from benchmarks.data import MODEL, birth_tree
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.single_tree import read_single_tree
from phylomc.mapping.data import branch_weights
from phylomc.mapping.models import reversible, with_rate_variation
from phylomc.mapping.moments import Mapping, Summary
from phylomc.mapping.nulls import count_tails
from phylomc.mapping.posterior import mixed_cumulants
from phylomc.model.alignment import DNA, Alphabet
from phylomc.model.substitution import Model, with_diagonal

ALPHABET, JC = Alphabet(DNA), reversible([1], [1] * 4)
TREE = read_single_tree(Reading(""), b"((a:0.3,b:0,c:6):0.2,(d:0.1,e:0.4):0);")
CYCLIC = Model(DNA, with_diagonal(np.roll(np.eye(4), 1, axis=1) + 0.05), np.array([0.7, 0.1, 0.1, 0.1]))


def codes_of(text):
    return ALPHABET.encoded(np.frombuffer(text.encode(), np.uint8), "", "", None)[:, None]


def enumerated(model, summary, weights, codes, s):
    """E[e^(sH) 1(data)], summed over the states of the inner nodes."""
    total, dwell = 0, np.diag(summary.labels.diagonal())
    for rate, share in model.categories:
        q = rate * model.generator
        tilted = (q + (np.exp(s * w) - 1) * q * (summary.labels & ~dwell) + s * w * dwell for w in weights[:-1])
        moves = [expm(a * t) for a, t in zip(tilted, TREE.length, strict=False)]
        for inner in product(range(4), repeat=3):
            vectors = np.zeros((len(TREE), 4))
            vectors[TREE.tips], vectors[~TREE.is_tip] = ALPHABET.vectors[codes[:, 0]], np.eye(4)[list(inner)]
            total += (
                share
                * model.root[inner[-1]]
                * np.prod([vectors[p] @ m @ v for p, m, v in zip(TREE.parent, moves, vectors, strict=False)])
            )
    return total


@pytest.mark.parametrize(
    "model", [JC, with_rate_variation(MODEL, 0.5, 2, 0.2), CYCLIC], ids=["jc", "gtr+i+g", "cyclic"]
)
@pytest.mark.parametrize(
    ("what", "branches", "site"),
    [({}, "all", "ACRG-"), ({"count": "C>T,G>A"}, "clade:a,b", "AAAAA"), ({"dwell": "C,G"}, "terminal", "-----")],
)
def test_cumulants_equal_enumeration(model, what, branches, site):
    summary, weights = Summary.parse(DNA, **what), branch_weights(TREE, branches)
    logs = np.log(
        [enumerated(model, summary, weights, codes_of(site), s) for s in 0.05 * np.exp(2j * np.pi * np.arange(16) / 16)]
    )
    slow = np.fft.fft(logs).real[:6] / 16 / 0.05 ** np.arange(6) * [1, 1, 2, 6, 24, 120]
    np.testing.assert_allclose(
        Mapping(TREE, model, ALPHABET.vectors, summary, 5).cumulants(codes_of(site), weights)[:, 0],
        slow,
        rtol=1e-6,
        atol=1e-6,
    )


def test_moments_and_simulated_sites_agree_with_sampled_histories():
    rng, n = np.random.default_rng(1), 150_000
    tree = read_single_tree(Reading(""), b"((a:0.3,b:0.5):0.2,c:0.6);")
    states, counts, rates = {4: rng.choice(4, n, p=MODEL.root)}, np.zeros(n), -MODEL.generator.diagonal()
    jumps = np.cumsum((MODEL.generator + np.diag(rates)) / rates[:, None], axis=1)
    for node in (3, 2, 1, 0):
        state, left = states[tree.parent[node]].copy(), np.full(n, tree.length[node])
        while (moving := (left := left - rng.exponential(1 / rates[state])) > 0).any():
            state[moving] = (rng.random((moving.sum(), 1)) > jumps[state[moving], :3]).sum(axis=1)
            counts += moving
        states[node] = state
    mapping = Mapping(tree, MODEL, ALPHABET.vectors, Summary.parse(DNA), 3)
    given = (states[0] == 0) & (states[1] == 2) & (states[3] == 0)
    for site, sample in (("---", counts), ("AGA", counts[given])):
        assert mapping.cumulants(codes_of(site))[1:, 0] == pytest.approx(
            [stats.kstat(sample, k) for k in (1, 2, 3)], rel=0.1
        )
    assert (mapping.simulate(rng, np.ones((3, n), bool)) == codes_of("AGA")).all(axis=0).mean() == pytest.approx(
        given.mean(), rel=0.06
    )
    np.testing.assert_allclose(
        mapping.prior_distribution(np.ones(5))[:5], np.bincount(counts.astype(int))[:5] / n, atol=0.004
    )


def test_five_thousand_tips():
    rng = np.random.default_rng(1)
    tree = birth_tree(rng, 5000)
    mapping, length = Mapping(tree, JC, ALPHABET.vectors, Summary.parse(DNA), 8), tree.length[:-1].sum()
    assert mapping.cumulants(mapping.no_data)[1:, 0] == pytest.approx([length] * 8, rel=1e-3)  # Poisson
    posterior = mapping.cumulants(mapping.simulate(rng, np.ones((5000, 100), bool)))
    assert posterior[0].max() < -800 and posterior[1].mean() == pytest.approx(length, rel=0.02)


@pytest.mark.parametrize("sites", [1, 40, 5000])
def test_tails_of_the_total_keep_their_digits(sites):
    counts = np.arange(0, 4 * sites + 12, 1 + sites // 50)
    lower, upper = count_tails(stats.poisson.pmf(np.arange(60), 2), sites, counts)
    np.testing.assert_allclose(lower, stats.poisson.cdf(counts, 2 * sites), rtol=1e-5, atol=1e-280)
    np.testing.assert_allclose(upper, stats.poisson.sf(counts - 1, 2 * sites), rtol=1e-5, atol=1e-280)


def test_the_law_of_total_cumulance():
    assert mixed_cumulants(np.array([[0, 1e6 - 1, 2, 0, 0], [0, 1e6 + 1, 2, 0, 0]]))[1:] == pytest.approx(
        [1e6, 3, 0, -2]
    )


def test_an_unrooted_clade_does_not_depend_on_how_the_tree_is_written():
    for text in (
        b"((a:1,b:2):4,c:8,(d:16,e:32):64);",
        b"(a:1,b:2,(c:8,(d:16,e:32):64):4);",
        b"((a:1,b:2):1,(c:8,(d:16,e:32):64):3);",
    ):
        tree = read_single_tree(Reading(""), text)
        assert branch_weights(tree, "clade:a,b", rooted=False)[:-1] @ tree.length[:-1] == 7
