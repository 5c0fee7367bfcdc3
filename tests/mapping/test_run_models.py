"""The likelihood of the rebuilt model is the one that MrBayes 3.2.7, BEAST 1.10.4 or BEAST 2.7.3 logged."""

import re

import numpy as np
import pytest

import phylomc
from phylomc import InputError
from tests.support import DATA, read

MODELS = DATA / "models"
SITES = MODELS / "sites.fa"


def files(name):
    suffixes = ("trees", "log", "xml") if name.startswith("beast") else ("t", "p", "nex")
    return [MODELS / f"{name}.{suffix}" for suffix in suffixes]


def mapped(name, trees=None, **options):
    own_trees, params, setup = files(name)
    return phylomc.smap_moments(trees or own_trees, **{"params": params, "alignment": setup, "burnin": 0, **options})


def is_the_runs(result, name, column=None):
    trace = read(files(name)[1]).chains[0].trace
    column, digits = (column or "likelihood", 1e-6) if name.startswith("beast") else ("LnL", 1e-3)
    ours = [row["log_likelihood"] for row in result["moments"].rows() if row["kind"] == "posterior"]
    return all(result["summary"]["verified"]) and np.abs(ours - trace[column]).max() < digits


@pytest.mark.parametrize("name", [path.stem for path in sorted([*MODELS.glob("*.nex"), *MODELS.glob("*.xml")])])
def test_each_model_with_the_file_that_set_it_up(name):
    result = mapped(name, strict=True)
    assert is_the_runs(result, name) and not result.warnings


@pytest.mark.parametrize("name", ["cpp", "tk02", "beast1_codons", "beast1_subst", "beast2_relaxed"])
def test_models_that_the_trace_and_trees_show_whole(name):
    assert is_the_runs(mapped(name, alignment=SITES), name)


@pytest.mark.parametrize("name", ["fixed", "excluded", "beast1_genes", "beast2_parts"])
def test_the_setup_may_be_a_file_of_its_own(name, write):
    text = files(name)[2].read_text()
    setup = write(text[text.index("begin mrbayes") :] if "mrbayes" in text else text)
    assert is_the_runs(mapped(name, alignment=SITES, setup=setup), name)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("excluded", {"exclude": "excl", "lset": "ls", "charset": "charse", "; partition": "; part", "; set": "; se"}),
        ("fixed", {"prset": "prs"}),
        ("excluded", {"charset end=140-.": "charset end=140-149 ."}),
        ("fixed", {"begin mrbayes": "begin paup; exclude 1-40; lset coding=variable; end; begin mrbayes"}),
        ("excluded", {"begin mrbayes": "begin mrbayes; end; begin paup; exclude all; end; begin mrbayes"}),
        ("excluded", {"filename=excluded;": "filename=excluded; end; begin sets; charset a=1-5;"}),
    ],
)
def test_a_block_is_read_as_mrbayes_reads_it(name, changes, write):
    text = files(name)[2].read_text()
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    assert is_the_runs(mapped(name, alignment=write(text)), name)


def test_rates_with_no_value_are_refused(write):
    text = files("protein_mixed")[2].read_text().replace("mcmc ngen", "lset rates=; mcmc ngen")
    with pytest.raises(InputError, match="the block sets rates="):
        mapped("protein_mixed", alignment=write(text))


def test_an_infinite_branch_rate_is_refused(write):
    text = re.sub(r"&rate=[^\]]+", "&rate=1e999", files("beast2_relaxed")[0].read_text(), count=1)
    with pytest.raises(InputError, match="some branches have an infinite rate"):
        mapped("beast2_relaxed", write(text, "run.trees"))


def test_the_likelihood_settles_what_was_not_logged(write):
    with pytest.raises(InputError, match="--clock-rate"):
        mapped("beast1_fixed", alignment=SITES)
    result = mapped("beast1_fixed", alignment=SITES, clock_rate=0.02)
    assert is_the_runs(result, "beast1_fixed") and "6 gamma categories, empirical frequencies" in result.warnings[0]
    proteins = write(files("protein_lg")[2].read_text().partition("begin mrbayes")[0])
    assert is_the_runs(mapped("protein_lg", alignment=proteins), "protein_lg")


def test_partitions_of_beast_by_their_names(write):
    with pytest.raises(InputError, match="which sites"):
        mapped("beast1_genes", alignment=SITES)
    sets = write("#NEXUS\nbegin sets; charset 12 = 1-80; charset 16 = 81-150; end;")
    assert is_the_runs(mapped("beast1_genes", alignment=SITES, setup=sets), "beast1_genes")
    assert is_the_runs(mapped("beast1_genes", partition=16), "beast1_genes", "16.treeLikelihood")


def as_revbayes(write, renames):
    """BEAST's run in the form of RevBayes, which gives the same likelihood if that has gamma rates by medians."""
    text = "".join(line for line in files("beast1_subst")[1].read_text().splitlines(True) if line[0] != "#")
    for old, new in {
        "state": "Iteration",
        "likelihood": "Likelihood",
        r"frequencies(\d)": r"pi[\1]",
        **renames,
    }.items():
        text = re.sub(old, new, text, count=4)
    return write(text, "rev.log")


def test_a_clock_rate_under_any_name(write):
    trace = read(files("beast1_subst")[1]).chains[0].trace
    rates = iter(trace["clock.rate"].tolist())

    def in_time(line):
        rate = next(rates)
        return re.sub(r":\[&rate=.*?\]([\d.E-]+)", lambda length: f":{float(length[1]) / rate}", line[0])

    trees = write(re.sub(r"tree STATE.*", in_time, files("beast1_subst")[0].read_text()), "rev.trees")
    params = as_revbayes(write, {r"clock\.rate": "speed"})
    result = mapped("beast1_subst", trees, params=params, alignment=SITES)
    assert is_the_runs(result, "beast1_subst") and "the clock rate speed" in result.warnings[0]


def test_branch_rates_that_revbayes_logs_by_index(write):
    trees = "Iteration\tpsi\n0\t((a[&index=2]:1,b[&index=1]:1)[&index=4]:2,c[&index=3]:3)[&index=5];\n"
    names = [
        "Iteration",
        "Likelihood",
        "kappa",
        *(f"{name}[{i}]" for name in ("pi", "branch_rates") for i in (1, 2, 3, 4)),
    ]
    params = write("\t".join(names) + "\n0\t0\t2" + "\t0.25" * 4 + "\t1\t10\t100\t1000\n", "a.log")
    result = phylomc.smap_moments(write(trees, "a.trees"), params=params, burnin=0)
    assert result["moments"]["mean"] == [pytest.approx(1 + 10 + 300 + 2000)]


def prior_of_revbayes(write, values, **options):
    trees = write("Iteration\tpsi\n0\t(a[&index=1]:1,b[&index=2]:2)[&index=3];\n", "a.trees")
    params = write("\n".join("\t".join(map(str, row)) for row in (values, values.values())) + "\n", "a.log")
    moments = phylomc.smap_moments(trees, params=params, burnin=0, count="transitions", **options)["moments"]
    return moments["mean"][0], moments["variance"][0]


def test_the_usual_names_of_revbayes_scripts(write):
    def values(er, pi, alpha, clock):
        vectors = {f"{name}[{i}]": i / 10 for name, size in ((er, 6), (pi, 4)) for i in range(1, size + 1)}
        return {"Iteration": 0, "Likelihood": 0, alpha: 0.3, clock: 0.5, **vectors}

    plain = values("er", "pi", "alpha", "clock_rate")
    wanted = prior_of_revbayes(write, plain)
    assert prior_of_revbayes(write, values("er_cytb", "sf", "alpha_cytb", "branch_rates")) == wanted
    assert prior_of_revbayes(write, plain | {"alpha_indicator": 1}) == wanted
    relative = {"rel_branch_rates[1]": 1, "rel_branch_rates[2]": 1}
    assert prior_of_revbayes(write, plain | relative) == pytest.approx(wanted)
    six = {f"sr[{i}]": i for i in range(1, 7)}
    assert prior_of_revbayes(write, plain | six) == prior_of_revbayes(write, plain, gamma_categories=6) != wanted
    with pytest.raises(InputError, match="could each be alpha"):
        prior_of_revbayes(write, values("er", "pi", "alpha_cytb", "clock_rate") | {"alpha_cox2": 1})


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("fixed", "rates=invgamma", "rates=adgamma", "rates=adgamma"),
        ("fixed", "lset", "lset coding=variable", "coding=variable"),
        ("fixed", "shapepr=fixed(0.7)", "", "it has no alpha"),
        ("beast1_fixed", "TN93Model", "mysteryModel", "substitution model mysteryModel"),
        ("beast1_fixed", "</siteModel>", "<freeRates/></siteModel>", "freeRates"),
        ("beast1_fixed", "</beast>", "", r":\d+: the XML is not well formed"),
        ("beast2_parts", 'filter="3::3"', 'filter="3::3" strip="true"', "weights of sites"),
        ("beast2_parts", 'filter="3::3"', 'filter="3::3" constantSiteWeights="1 2 3 4"', "weights of sites"),
    ],
)
def test_what_cannot_be_rebuilt_is_refused_by_name(name, old, new, cause, write):
    with pytest.raises(InputError, match=cause):
        mapped(name, alignment=write(files(name)[2].read_text().replace(old, new)))


@pytest.mark.parametrize("name", ["tk02", "beast2_relaxed"])
def test_a_relaxed_clock_needs_its_rates(name, write):
    bare = write(re.sub(r"\[&(B |rate)[^\]]*\]", "", files(name)[0].read_text()))
    with pytest.raises(InputError, match="relaxed clock"):
        mapped(name, bare, alignment=SITES)


def test_unlinked_trees_are_mapped_one_partition_at_a_time():
    run = DATA / "folders" / "unlinked" / "fish.nex"
    given = {"params": f"{run}.run1.p", "alignment": run}
    with pytest.raises(InputError, match="of their own"):
        phylomc.smap_moments(f"{run}.tree1.run1.t", **given)
    with pytest.raises(InputError, match="not the trees of partition 2"):
        phylomc.smap_moments(f"{run}.tree1.run1.t", partition=2, **given)
    parts = [phylomc.smap_moments(f"{run}.tree{n}.run1.t", partition=n, **given)["moments"] for n in (1, 2)]
    total = sum(part["log_likelihood"][-1] for part in parts)
    assert total == pytest.approx(read(f"{run}.run1.p").chains[0].trace["LnL"][-1], abs=1e-3)
