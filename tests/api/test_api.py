import numpy as np
import pytest
from Bio import Phylo

import phylomc
from tests.support import CONVERGED, DATA, named_splits


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(phylomc, name).__doc__ for name in phylomc.__all__)


def test_chains_read_once_give_the_same_tables_as_paths():
    frame = phylomc.ess(phylomc.read_chains(CONVERGED), burnin=0.1)["ess"].to_pandas()
    assert frame.equals(phylomc.ess(CONVERGED, burnin="10%")["ess"].to_pandas())
    assert list(frame.columns) == ["chain", "quantity", "method", "samples", "ess", "note"]


def test_trees_that_biopython_read():
    path = CONVERGED + ".run1.t"
    chain = phylomc.chain_from_trees(Phylo.parse(path, "nexus"))
    assert phylomc.ess(chain)["ess"]["ess"] == pytest.approx(phylomc.ess(path)["ess"]["ess"])


@pytest.mark.parametrize("convert", [phylomc.to_biopython, phylomc.to_ete3])
def test_trees_go_out_and_come_back(convert):
    sample = phylomc.read_chains(DATA / "beast" / "beast1.trees", lengths=True, thin=20)[0].trees
    back = phylomc.chain_from_trees(convert(sample.tree(index)) for index in range(len(sample))).trees
    assert back.rooted
    assert named_splits(back) == named_splits(sample)
    np.testing.assert_allclose(back.tree(3).length[:-1], sample.tree(3).length[:-1], rtol=1e-14)


def test_misspelt_arguments_are_refused():
    with pytest.raises(TypeError, match="burn_in"):
        phylomc.ess(CONVERGED, burn_in=5)
    with pytest.raises(phylomc.UsageError, match="frechet"):
        phylomc.ess(CONVERGED, method="freshet")
