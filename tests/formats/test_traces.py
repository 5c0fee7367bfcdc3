import json
import re

import numpy as np
import pytest

from phylomc import InputError
from phylomc.formats.text import source
from tests.support import DATA, read

VALUES = np.round(np.random.default_rng(1).normal([[-900], [7]], 1, (2, 30)), 4)
ROWS = [f"{1000 * index}\t{a:.4f}\t{b:.4f}" for index, (a, b) in enumerate(VALUES.T)]
HEADER = "state\tlikelihood\tkappa"


def text(rows=ROWS, header=HEADER):
    return "\n".join([header, *rows, ""])


CLEAN = text()
SAME = {
    "clean": CLEAN,
    "no final newline": CLEAN.rstrip(),
    "mrbayes": "[ID: 123]\n" + CLEAN.replace("state", "Gen"),
    "beast 2": "#<beast>\n#\t<x a='1'/>\n" + CLEAN.replace("state", "Sample").replace("\n", "\t\n"),
    "phylobayes": text([f"{row}\t{i}\t5" for i, row in enumerate(ROWS)], "#cycle\tlikelihood\tkappa\ttime\t#treegen"),
    "commas": CLEAN.replace("\t", ","),
    "commas and spaces": CLEAN.replace("\t", ", "),
    "semicolons": CLEAN.replace("\t", ";").replace(".", ","),
    "spaces": CLEAN.replace("\t", "   "),
    "spaces and decimal commas": CLEAN.replace("\t", " ").replace(".", ","),
    "decimal commas": CLEAN.replace(".", ","),
    "all quoted": re.sub(r"[^\t\n]+", r'"\g<0>"', CLEAN).replace("\t", ","),
    "quoted decimal commas": re.sub(r"(-?\d+)\.(\d+)", r'"\1,\2"', CLEAN.replace("\t", ",")),
    "title and empty rows": "Run of 3 May\n\t\t\n" + CLEAN.replace("\n", "\n\n") + "\t\t\n",
    "capitals": CLEAN.replace("state", "STATE"),
    "exponent generations": re.sub(r"(?m)^\d+", lambda found: f"{int(found[0]):.1e}", CLEAN),
    "grouped generations": re.sub(r"(?m)^\d+", lambda found: f"{int(found[0]):,}", CLEAN),
    "generations grouped with points": re.sub(r"(?m)^\d+", lambda f: f"{int(f[0]):,}".replace(",", "."), CLEAN),
    "row names of write.csv": text([f'"{i}"\t{row}' for i, row in enumerate(ROWS, 1)], '""\t' + HEADER),
    "row names of write.table": text([f"{i}\t{row}" for i, row in enumerate(ROWS, 1)]),
    "header again": text([*ROWS[:9], "# resumed", HEADER, *ROWS[9:]]),
    "header again in another order": text(
        [*ROWS[:9], "state\tkappa\tlikelihood", *(re.sub(r"\t(.*)\t(.*)", r"\t\2\t\1", row) for row in ROWS[9:])]
    ),
    "json lines": '{"fields":["Iteration"],"format":"MCON"}\n'
    + "".join(
        json.dumps({"Iteration": 1000 * i, "likelihood": a, "kappa": b}) + "\n" for i, (a, b) in enumerate(VALUES.T)
    ),
}
WARNED = {
    "cut between cells": (CLEAN + "30000\t-899.1", "32: the last record is incomplete"),
    "cut after a tab": (CLEAN + "30000\t-899.1234\t", "incomplete"),
    "cut in the last number": (CLEAN + "30000\t-899.1234\t7.1", "incomplete"),
    "resumed": (text([*ROWS[:20], "20000\t0\t0", "21000\t0\t0", *ROWS[18:]]), "dropped 4 samples"),
    "text column": (text([row + '\t"Hong Kong"' for row in ROWS], HEADER + "\tplace"), "place"),
}
REFUSED = {
    "no header": ("\n".join(ROWS), ":1: .*no header"),
    "no header but a comment": ("# BEAST v1.10 run\n" + "\n".join(ROWS).replace("\t", " "), ":2: .*no header"),
    "header only": (HEADER, "no samples"),
    "empty": ("", "empty"),
    "header too wide": (text(header=HEADER + "\talpha"), ":1: .*4 names.*3 values"),
    "header too narrow": (text(header="state\tkappa"), ":1: .*2 names.*3 values"),
    "short row": (text([*ROWS[:5], "5000\t1.5", *ROWS[6:]]), ":7: .*2 values"),
    "word": (text([*ROWS[:5], "5000\t1.5\t7.x", *ROWS[6:]]), ":7: '7.x' in column kappa"),
    "half a generation": (text([*ROWS[:5], "4500.5\t1.5\t7", *ROWS[6:]]), ":7: .*whole number"),
    "other header": (text([*ROWS[:5], "state\tlikelihood\talpha", *ROWS[5:]]), ":7: .*other columns"),
    "spreadsheet error": (text(["#VALUE!" + ROWS[0][1:], *ROWS[1:]]), ":2: '#VALUE!'"),
    "broken first row": (text(["x\ty\tz", *ROWS]), ":2: 'x' in column state"),
    "alignment": (">a\nACGT\n", "alignment"),
}


@pytest.fixture(params=[13, 2**20], autouse=True)
def block_size(request, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", request.param)
    monkeypatch.setattr(source, "_SIGNATURE_BYTES", 8)
    monkeypatch.setattr("phylomc.formats.text.recognise.START_BYTES", 200)


def assert_is_clean(loaded):
    (chain,) = loaded.chains
    assert chain.trace.names == ("likelihood", "kappa")
    assert chain.trace.generations.tolist() == list(range(0, 30000, 1000))
    np.testing.assert_array_equal(chain.trace.values, VALUES)


@pytest.mark.parametrize("form", SAME)
def test_ordinary_forms_read_as_the_clean_file(form, write):
    loaded = read(write(SAME[form]))
    assert_is_clean(loaded)
    assert loaded.warnings == []


@pytest.mark.parametrize("form", WARNED)
def test_mended_forms_read_as_the_clean_file_with_a_warning(form, write):
    loaded = read(write(WARNED[form][0]))
    assert_is_clean(loaded)
    (warning,) = loaded.warnings
    assert WARNED[form][1] in warning


@pytest.mark.parametrize("form", REFUSED)
def test_bad_forms_are_refused_with_line_and_cause(form, write):
    with pytest.raises(InputError, match=REFUSED[form][1]):
        read(write(REFUSED[form][0]))


def test_skip_broken_drops_and_counts(write):
    loaded = read(write(text([*ROWS[:5], "oops", *ROWS[5:9], "1\t2", *ROWS[9:]])), skip_broken=True)
    assert_is_clean(loaded)
    assert ":7: dropped 2 broken records" in loaded.warnings[0]


def test_spellings_of_what_is_not_finite(write):
    cells = ["NaN", "-nan(ind)", "-1.#IND00e+000", "1.#QNAN", "NA", "Infinity", "1.#INF", "∞", "-inf", "-1.#INF00e+000"]
    values = read(write(text([f"{i}\t1\t{cell}" for i, cell in enumerate(cells)]))).chains[0].trace["kappa"]
    np.testing.assert_array_equal(values, [np.nan] * 5 + [np.inf] * 3 + [-np.inf] * 2)


def test_a_restart_is_another_run(write):
    chains = read(write(CLEAN + text(ROWS[:12]), "joined.log")).chains
    assert [(chain.name[-8:], len(chain.trace)) for chain in chains] == [("joined#0", 30), ("joined#1", 12)]


def test_a_gap_is_warned_of_but_not_the_short_first_step_of_old_mrbayes(write):
    assert "from 4,000 to 6,000" in read(write(text(ROWS[:5] + ROWS[6:]))).warnings[0]
    assert read(write(text(["1" + ROWS[0][1:], *ROWS[1:]]))).warnings == []


@pytest.mark.parametrize("replicates", [[0, 1] * 10, [0] * 10 + [1] * 10])
def test_revbayes_replicates_are_split(replicates, write):
    rows = [f"{row}\t{replicate}\t{replicate * 100 + row}" for row, replicate in enumerate(replicates)]
    first, second = read(write(text(rows, "Iteration\tReplicate_ID\tPosterior"))).chains
    assert first.trace.names == ("Posterior",)
    assert (first.trace.values < 100).all() and (second.trace.values >= 100).all()
    assert len(first.trace) == len(second.trace) == 10


def test_ragged_rows_keep_the_columns_before_the_vector(write):
    header = "Iteration\tPosterior\tsize[1]\tsize[2]\trate"
    loaded = read(write(text([f"{i}\t-{i}" + "\t5" * (2 + i % 3) for i in range(12)], header)))
    assert loaded.chains[0].trace.names == ("Posterior",)
    assert loaded.chains[0].trace["Posterior"].tolist() == [-i for i in range(12)]
    assert "ragged" in loaded.warnings[0]
    with pytest.raises(InputError, match=":6: "):
        read(write(text([f"{i}\t-{i}" + "\t5" * (3 - (i == 4)) for i in range(12)], header)))


def test_a_legacy_code_page_is_read_with_a_warning(write):
    loaded = read(write(CLEAN.replace("kappa", "größe").encode("cp1252")))
    assert loaded.chains[0].trace.names[1] == "größe"
    assert "Windows-1252" in loaded.warnings[0]


@pytest.mark.parametrize("name", ["beast1", "beast2"])
def test_real_beast_logs(name, monkeypatch):
    monkeypatch.setattr(source, "BLOCK_BYTES", 4099)
    path = DATA / "beast" / f"{name}.log"
    table = np.array([line.split() for line in path.read_text().splitlines() if line[0].isdigit()], float)
    np.testing.assert_array_equal(read(path).chains[0].trace.values, table.T[1:])
