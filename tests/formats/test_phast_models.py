"""The models were fitted by phyloFit 1.6 (testdata/sources/phast.sh)."""

import re

import pytest

import phylomc
from phylomc import InputError
from phylomc.formats.genomes.models import read_mod, read_rate_matrix
from phylomc.formats.text.records import Reading
from tests.support import DATA

PHAST = DATA / "genome" / "phast"


@pytest.mark.parametrize("path", sorted(PHAST.glob("[A-Z]*.mod")), ids=lambda path: path.stem)
def test_the_likelihood_is_phylofits(path):
    alignment = PHAST / "gaps.fa" if "gaps" in path.stem else PHAST.parent / "neutral.fa"
    moments = phylomc.smap_moments(model=path, alignment=alignment)["moments"]
    found = moments["log_likelihood"][moments["kind"].index("posterior")]
    assert found == pytest.approx(float(re.search("TRAINING_LNL: (.*)", path.read_text())[1]), abs=1e-3)


@pytest.mark.parametrize(("name", "cause"), [("rates", "RATE_CONSTS"), ("lineage", "ALT_SUBST_MOD")])
def test_other_models_are_refused_by_name(name, cause):
    with pytest.raises(InputError, match=cause):
        read_mod(Reading(str(PHAST / f"refused-{name}.mod")))


def test_a_matrix_by_columns_is_refused(write):
    with pytest.raises(InputError, match="transposed"):
        read_rate_matrix(Reading(write("\ta\tb\na\t-1\t2\nb\t1\t-2\n")))
    for rows in ("a\t-1\t1\nb\t2\t-2\n", "a\t-\t1\nb\t2\t-\n", "a\t-1\t1\nb\t1\t-1\n"):
        assert read_rate_matrix(Reading(write("\ta\tb\n" + rows))).generator[0, 1] == 1
