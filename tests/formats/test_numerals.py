import numpy as np
import pytest

from phylomc.formats.text.numerals import fill_rows
from tests.support import CONVERGED, DATA, read


def filled(text, shape, separator="\t"):
    rows = np.empty(shape)
    return rows if fill_rows(np.frombuffer(text.encode(), np.uint8), ord(separator), rows) else None


@pytest.mark.parametrize("form", ["{!r}", "{:.6e}", "{:+.17E}", "{:.3g}"])
@pytest.mark.parametrize("reach", [3, 240])
def test_numbers_are_those_of_float(form, reach):
    rng = np.random.default_rng(reach)
    cells = [
        form.format(value) for value in (rng.normal(size=20_000) * 10 ** rng.uniform(-reach, reach, 20_000)).tolist()
    ]
    cells += ["0", "-.5", "5.", "9007199254740993", "1e23", "0.000000000000000000000000012", "0e999"]
    assert filled("\n".join([*cells, ""]), (len(cells), 1))[:, 0].tolist() == list(map(float, cells))


def test_extreme_numbers_are_close():
    cells = ["1.7e308", "2.5e-305", "1" * 40, "0." + "3" * 40, "1e400", "1e-99999999999999999999"]
    assert filled(" ".join(cells) + "\n", (1, 6), " ")[0] == pytest.approx(list(map(float, cells)), rel=5e-16, abs=0)


@pytest.mark.parametrize(
    "text", ["1\t2", "1\n", "1\t2\t3\n", "1\t\n", "1\t2x\n", "1\t.\n", "1\t2e\n", "1\t2\n3\t4\n", ""]
)
def test_anything_else_is_left_to_the_careful_reader(text):
    assert filled(text, (1, 2)) is None


@pytest.mark.parametrize("path", [CONVERGED + ".run1.p", DATA / "beast" / "beast1.log", DATA / "beast" / "beast2.log"])
def test_long_traces_are_read_as_short_ones_are(path, monkeypatch):
    wanted = read(path).chains[0].trace.values
    monkeypatch.setattr("phylomc.formats.traces.rows._COMPILED_FROM_VALUES", 0)
    monkeypatch.setattr(np, "loadtxt", None)
    assert np.array_equal(read(path).chains[0].trace.values, wanted)
