import re

import pytest

PAIRS = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5), (4, 6), (5, 6), (6, 7)]
NODES = "node,sex,age\n" + "".join(f"{n},{'fm'[n > 3]},{20 + n}\n" for n in range(1, 8))
BLOCKS = "--blocks", "4x20", "--p-in", 0.7, "--p-out", 0.05


def lines(form):
    return "".join(form.format(a=a, b=b, row=row) + "\n" for row, (a, b) in enumerate(PAIRS, 1))


FORMS = {
    "header": "from,to\n" + lines("{a},{b}"),
    "title": "Who knows whom\n\nwho;whom;weight\n" + lines("{a};{b};0,5"),
    "write.csv": '"","V1","V2"\n' + lines('"{row}",{a},{b}'),
    "write.table": '"from" "to"\n' + lines('"{row}" {a} {b}'),
    "both ways": lines("{a}\t{b}") + lines("{b}\t{a}") + "1\t1\n",
    "matrix market": "%%MatrixMarket matrix coordinate pattern symmetric\n7 7 8\n" + lines("{b} {a}"),
    "graphml": '<graphml xmlns="x"><graph>'
    + "".join(f'<node id="{n}"/>' for n in range(1, 8))
    + lines('<edge source="{a}" target="{b}"/>')
    + "</graph></graphml>",
}


@pytest.fixture
def survey(cli_json, write):
    def run(edges, *more, nodes=NODES, feature="age", status=0):
        return cli_json(
            "rds-sim",
            "--network",
            write(edges, "e"),
            "--nodes",
            write(nodes, "n"),
            "--feature",
            feature,
            *more,
            status=status,
        )

    return run


@pytest.mark.parametrize("form", FORMS)
def test_forms_of_networks(form, survey):
    assert survey(FORMS[form]).json["tables"] == survey(lines("{a} {b}")).json["tables"]


def test_categories_weights_and_components(survey):
    edges = lines("{a} {b} {row}") + "8 9 1\n"
    done = survey(
        edges, "--design", "weighted", "--start", "stationary", "--replicates", 20_000, "--samples", 10, feature="sex"
    )
    assert "share of 'm'" in done.err and "leaving out 2" in done.err
    row = done.row("summary", estimator="ipw")
    assert row["truth"] == pytest.approx(4 / 7) == pytest.approx(row["mean"], abs=0.01)
    assert row["design_effect"] == pytest.approx(done.row("theory")["ipw_design_effect"], rel=0.05)
    assert done.row("network") == {"nodes": 7, "edges": 8, "clustering": 0.5}


@pytest.mark.parametrize(
    ("more", "nodes", "cause"),
    [
        (["--start", 8], NODES + "8,m,30\n", "isolated"),
        ([], NODES.replace("27", "NA"), "no feature value for 1 node: 7.*--drop-missing"),
        (["--drop-missing"], "node,age\n1,20\n2,30\nx,1\n", "no feature value for 5 nodes.*no more than half"),
        (["--without-replacement", "--samples", 8], NODES, "8 samples cannot be drawn.*7 connected"),
        (["--design", "weighted"], NODES, ":1: .*positive weight"),
    ],
)
def test_bad_input(more, nodes, cause, survey):
    assert re.search(cause, survey(lines("{a} {b}"), *more, nodes=nodes, status=3).err)


def test_nodes_with_no_value_are_dropped_with_what_hangs_on_them(survey):
    done = survey(lines("{a} {b}"), "--drop-missing", nodes=NODES.replace("23", "NA"))
    assert re.search("1 node: 3; left out, with 2 other nodes.* the 4 that remain", done.err)
    assert done.json["tables"] == survey("4 5\n4 6\n5 6\n6 7\n").json["tables"]


def test_dropping_must_leave_an_edge(survey):
    assert "leave no edge" in survey("1 9\n2 9\n", "--drop-missing", status=3).err


def test_the_design_effect_against_a_simple_random_sample(survey):
    """One uniform seed is a simple random sample, and the ages 21 to 27 have the variance 4."""
    done = survey(lines("{a} {b}"), "--samples", "1,10", "--replicates", 20_000, "--design", "rds")
    assert done.row("summary", estimator="mean", samples=1)["design_effect_srs"] == pytest.approx(1, rel=0.03)
    row = done.row("summary", estimator="ipw", samples=10)
    assert list(row)[-1] == "design_effect_srs"
    assert row["design_effect_srs"] == pytest.approx(row["sd"] ** 2 / (4 / 10))
    constant = survey(lines("{a} {b}"), nodes=re.sub(r",2\d", ",0.1", NODES))
    assert {row["design_effect_srs"] for row in constant.rows("summary")} == {None}


def test_the_terminal_shows_one_design_effect(cli):
    words = cli("rds-sim", *BLOCKS, "--replicates", 10, "--format", "table").out.split()
    assert "design_effect_srs" in words and "design_effect" not in words


def test_a_given_tree_comes_back_as_newick(cli_json, write, tmp_path):
    done = cli_json(
        "rds-sim",
        *BLOCKS,
        "--referral-tree",
        write("((,(,)),,());"),
        "--replicates",
        2,
        "--newick",
        tmp_path / "a",
        "--table",
        "referrals",
    )
    assert re.sub(r"\d", "", (tmp_path / "a").read_text()) == "((,(,)),,());\n" * 4
    assert [row["referrer"] for row in done.rows("referrals", design="rds", replicate=1)] == [
        None,
        1,
        1,
        1,
        2,
        2,
        4,
        6,
        6,
    ]


def test_dying_out_is_counted_and_jobs_do_not_matter(cli_json, tmp_path):
    arguments = (
        "rds-sim",
        *BLOCKS,
        "--referrals",
        "0.5,0,0.5",
        "--samples",
        "3,50%",
        "--replicates",
        8000,
        "--design",
        "request-c",
        "--design",
        "rds",
    )
    done = cli_json(*arguments, "-j", 1, "--plot", tmp_path / "a.png")
    assert done.out == cli_json(*arguments, "-j", 3).out
    assert done.row("summary", design="rds", estimator="mean", samples=3)["died_out"] == pytest.approx(4000, abs=150)
    assert "random" in done.row("theory", design="rds", samples=40)["note"]
