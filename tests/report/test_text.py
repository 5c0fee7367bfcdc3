import math

import pytest

from phylomc.report.text import short_names, tsv_cell


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        (None, "NA"), (math.inf, "NA"), (True, "true"), (-1.5, "-1.5"), (-3, "-3"), (("a", "b"), "a,b"), ("-", "-"),
        ("=1+1", "'=1+1"), (("@x", "y"), "'@x,y"), ("a\tb\n", "a\\tb\\n"), ('"=a', '"""=a"'),
    ],
)  # fmt: skip
def test_tsv_cells(value, cell):
    assert tsv_cell(value) == cell


def test_short_names_stay_distinct_and_meaningful():
    assert list(short_names(["a/x.run1", "a/x.run2", "combined"]).values()) == ["run1", "run2", "combined"]
    assert list(short_names(["a/x.1", "a/x.2"]).values()) == ["x.1", "x.2"]
    assert list(short_names(["a/x", "b/x"]).values()) == ["a/x", "b/x"]
