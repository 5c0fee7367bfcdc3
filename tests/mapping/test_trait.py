"""A discrete trait: against simulated histories, against smap-moments, and against BEAST."""

import re

import numpy as np
import pytest
from scipy.optimize import minimize

import phylomc
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.single_tree import read_single_tree
from phylomc.mapping.moments import Mapping, Summary
from phylomc.mapping.trait.history import History
from phylomc.model.substitution import Model, with_diagonal
from tests.support import DATA, random_tree, read, text_of

OUTBREAK = DATA / "outbreak"
REGIONS = OUTBREAK / "regions.tsv"


def run(name, **options):
    files = {"params": OUTBREAK / f"{name}.log", "trait": "region", "burnin": 0}
    return phylomc.smap_trait(OUTBREAK / f"{name}.trees", **(files | options))


def tree_of(text):
    return read_single_tree(Reading("tree"), text.encode())


def random_model(rng, states, speed=1.0):
    rates = speed * rng.random((states, states)) * (rng.random((states, states)) < 0.8) + 0.01
    return Model(tuple("abcdefg"[:states]), with_diagonal(rates), rng.dirichlet(np.ones(states)))


def simulated_histories(rng, tree, model, rates, bound, count):
    """States at the nodes, jumps before and after a height, and times in each state, by waiting for each jump."""
    size, heights = len(model.root), tree.depth.max() - tree.depth
    states, jumps, times = np.empty((len(tree), count), int), np.zeros((count, 2, size, size)), np.zeros((count, size))
    states[-1] = rng.choice(size, count, p=model.root)
    leaving = -model.generator.diagonal()
    targets = np.cumsum((model.generator + np.diag(leaving)) / leaving[:, None], axis=1)
    for node in reversed(range(len(tree) - 1)):
        state, left, going = states[tree.parent[node]].copy(), np.full(count, tree.length[node]), np.arange(count)
        while len(going):
            wait = rng.exponential(1 / (rates[node] * leaving[state[going]]))
            times[going, state[going]] += np.minimum(wait, left[going])
            left[going] -= wait
            going = going[left[going] > 0]
            new = (rng.random((len(going), 1)) > targets[state[going], :-1]).sum(axis=1)
            jumps[going, (heights[node] + left[going] > bound).astype(int), state[going], new] += 1
            state[going] = new
        states[node] = state
    return states, jumps, times


def test_expectations_are_those_of_simulated_histories():
    rng, tree = np.random.default_rng(1), tree_of("((a:0.5,b:0.8):0.4,(c:1.0):0.3,d:0.2);")
    model, rates, vectors = (
        random_model(rng, 3),
        rng.uniform(0.5, 2, len(tree)),
        np.array([[1.0, 0, 0], [0, 1, 0], [0, 1, 1], [1, 1, 1]]),
    )
    history = History(tree, model, vectors, np.arange(4), rates, np.array([0, 0.7, 1.3]), order=2)
    states, jumps, times = simulated_histories(rng, tree, model, rates, 0.7, 300_000)
    fits = vectors[np.arange(4)[:, None], states[tree.tips]].all(axis=0)

    def near(exact, draws):
        return (np.abs(exact - draws.mean(axis=0)) <= 4 * draws.std(axis=0) / len(draws) ** 0.5 + 1e-4).all()

    exact_jumps, exact_times = history.expectations()
    assert near(np.exp(history.log_likelihood), fits) and near(history.prior_jumps(), jumps.sum(axis=1))
    assert near(exact_jumps, jumps[fits]) and near(exact_times, times[fits])
    assert near(history.probabilities, np.eye(3)[states.T[fits]])
    assert near(history.variance(), (jumps[fits].sum(axis=(1, 2, 3)) - exact_jumps.sum()) ** 2)


@pytest.mark.parametrize("seed", range(8))
def test_times_add_up_to_the_tree_and_jumps_to_their_total(seed):
    rng = np.random.default_rng(seed)
    tree = tree_of(
        text_of(random_tree(rng, 40, 0.2), lambda: f":{rng.exponential() * (rng.random() < 0.9):.4f}1") + ";"
    )
    model = random_model(rng, 5, speed=10.0 ** rng.integers(-2, 3))
    vectors, codes = np.eye(5), rng.integers(5, size=40)
    jumps, times = History(tree, model, vectors, codes, bounds=np.linspace(0, tree.depth.max(), 6)).expectations()
    assert times.sum() == pytest.approx(tree.length[:-1].sum())
    one_route = np.zeros((5, 5), bool)
    one_route[1, 3] = True
    for labels in (one_route, ~np.eye(5, dtype=bool)):
        mapping = Mapping(tree, model, vectors, Summary(labels), 1)
        assert jumps[:, labels].sum() == pytest.approx(mapping.cumulants(codes.astype(np.uint8)[:, None])[1, 0])


def test_beasts_likelihood_and_its_simulated_counts():
    result, trace = run("flu", slices=4), read(OUTBREAK / "flu.log").chains[0].trace
    theirs = trace["likelihood"] - trace["default.treeLikelihood"]
    assert result["samples"]["log_likelihood"] == pytest.approx(theirs, abs=1e-6) and not result.warnings
    errors = trace["c_all[1]"] - result["samples"]["mean"]
    assert abs(errors.mean()) < 3 * errors.std() / len(errors) ** 0.5
    assert errors.var() == pytest.approx(np.mean(result["samples"]["variance"]), rel=0.35)
    means = {f"c_{row['from']}_to_{row['to']}[1]": row["mean"] for row in result["jumps"].rows()}
    means["c_Coast_time[1]"] = result["dwelling"]["mean"][0]
    for name in means.keys() & trace.names:
        assert abs(trace[name].mean() - means[name]) < 3 * trace[name].std() / len(trace) ** 0.5
    assert sum(result["through_time"]["mean"]) == pytest.approx(result["summary"]["mean"][0])
    row = next(result["jumps"].rows())
    on = trace["region.indicators.Coast.Delta"].mean()
    assert (row["indicator_frequency"], row["bayes_factor"]) == pytest.approx((on, on / (1 - on) * 9 / 3))


@pytest.mark.parametrize("name", ["symmetric", "beast2"])
def test_other_runs_are_verified(name):
    assert run(name, states=REGIONS, strict=True)["summary"]["verified"] == [True]


def test_numbered_rates_must_be_confirmed(write):
    numbers = iter(range(24))
    text = re.sub(
        r"(rates|indicators)\.\w+\.\w+",
        lambda old: f"{old[1]}{next(numbers) % 12 + 1}",
        (OUTBREAK / "flu.log").read_text(),
    )
    assert run("flu", params=write(text), thin=20)["jumps"]["mean"] == run("flu", thin=20)["jumps"]["mean"]
    with pytest.raises(phylomc.InputError, match="--state-order"):
        run("flu", params=write(text), thin=20, state_order="Delta,Coast,Hills,Plains")


def test_rates_named_as_by_beast_classic(write):
    states = ["Coast", "Delta", "Hills", "Plains"]
    names = iter(f"geoSubstModelLogger.relGeoRate_{a}_{b}" for a in states for b in states if a != b)
    text = re.sub(r"relativeGeoRates\S+", lambda _: next(names), (OUTBREAK / "beast2.log").read_text())
    assert run("beast2", params=write(text), states=REGIONS)["summary"]["verified"] == [True]


@pytest.mark.parametrize(("kind", "rates"), [("er", 1), ("ard", 2)])
def test_a_fit_is_the_maximum(kind, rates, write):
    text = "((((a:1,b:1):1,c:2):1,(d:2,e:2):1):2,((f:1,g:1):3,(h:1,i:1):3):1);"
    codes = np.array([0, 0, 0, 0, 1, 1, 1, 1, 1])
    table = write(
        "tip,x\n" + "".join(f"{tip},{'uv'[code]}\n" for tip, code in zip("abcdefghi", codes, strict=True)), "x.csv"
    )
    result = phylomc.smap_trait(write(text), trait="x", states=table, fit=kind)

    def cost(logs):
        model = Model("uv", with_diagonal(np.exp([[0, logs[0]], [logs[-1], 0]])), np.full(2, 0.5))
        return -History(tree_of(text), model, np.eye(2), codes).log_likelihood

    best = minimize(cost, [-2.0] * rates, method="Nelder-Mead")
    assert result["samples"]["log_likelihood"] == [pytest.approx(-best.fun, abs=1e-4)]


def test_the_command_writes_its_tree_and_figure_alike_for_any_jobs(cli, tmp_path):
    given = "smap-trait", OUTBREAK / "flu.trees", "--params", OUTBREAK / "flu.log", "--trait", "region", "--thin", 5
    done = cli(*given, "-j", 1, "--annotated-tree", tmp_path / "a.nex", "--plot", tmp_path / "a.png")
    assert done.out == cli(*given, "-j", 3).out
    assert re.search(r'region="Coast",region.prob=1,region.set=\{"Coast"\}', (tmp_path / "a.nex").read_text())


@pytest.mark.parametrize(
    ("table", "matrix", "cause"),
    [
        ("a,Hils\nb,Coast\nc,?", "Coast,-1,1\nHills,2,-2", r":2: a has a state .* Hils \(nearest: Hills\)"),
        ("a,Hills\nb,Coast\ncc,?", None, r"no row for c \(nearest: cc\)"),
        ("a,Hills\nb,hills\nc,", None, "only the state Hills"),
        ("a,Hills\nb,Coast\nc,?", "Coast,-1,2\nHills,1,-2", "transpos"),
        ("a,Hills\nb,Coast\nc,Coast/Hills", "Coast,0,0\nHills,1,-1\nroot,1,0", "impossible"),
        ("a,Hills\nb,Coast\nc,?\na,Coast", None, ":5: a has another place on line 2"),
        ("a,Hills\nb,Coast\nc,?", "Coast,-1e9,1e9\nHills,1e9,-1e9", "one unit of time"),
    ],
)
def test_bad_input(table, matrix, cause, cli, write):
    model = ["--rate-matrix", write(f",Coast,Hills\n{matrix}\n", "q")] if matrix else ["--fit", "er"]
    given = write("((a:1,b:1):1,c:2);", "t"), "--trait", "place", "--states", write(f"tip,place\n{table}\n", "s")
    assert re.search(cause, cli("smap-trait", *given, *model, status=3).err)
