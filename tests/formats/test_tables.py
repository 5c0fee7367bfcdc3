"""Trait, edge and BED tables in the forms that spreadsheets, R and people give them."""

import unicodedata

import pytest

from phylomc import InputError
from phylomc.formats.genomes.features import read_features
from phylomc.formats.tables.networks import read_edges
from phylomc.formats.tables.traits import read_traits
from phylomc.formats.text.records import Reading

TRAITS = "species,note,size\nbé,one,1.5\nc,two,-2\nd,three,30\n"
TRAIT_FORMS = {
    "accents as macOS writes them": unicodedata.normalize("NFD", TRAITS),
    "line breaks in a note": TRAITS.replace("one", '"one,\nand ""more""\n\n# too"'),
    "inches in a note": TRAITS.replace("one", 'about 2"'),
    "a header behind #": "#" + TRAITS,
    "a comment as wide as the header": "# by me, in May, indoors\n" + TRAITS,
    "a row of groups": "what,,\n" + TRAITS,
    "a stray byte in another cell": TRAITS.encode().replace(b"one", b"\xe9"),
}


@pytest.mark.parametrize("form", TRAIT_FORMS)
def test_forms_of_trait_tables(form, write):
    traits = read_traits(Reading(write(TRAIT_FORMS[form])), ["bé", "c", "d"], [], with_errors=False)
    assert (traits.species, traits.names, traits.values.tolist()) == (("bé", "c", "d"), ("size",), [[1.5, -2, 30]])


def test_a_header_of_two_rows(write):
    text = "about,measures,,\nspecies,x,y,z\na,1,2,3\nb,4,5,6\n"
    assert read_traits(Reading(write(text)), ["a", "b"], [], with_errors=False).names == ("x", "y", "z")


def test_a_quote_that_is_never_closed(write):
    with pytest.raises(InputError, match=":3: a quote is not closed"):
        read_traits(Reading(write(TRAITS.replace("two", '"two'))), ["c"], [], with_errors=False)


@pytest.mark.parametrize(
    "text",
    [
        "1 2 7\n2 3 8\n",
        "weight,from,to\n7,1,2\n8,2,3\n",
        "Id,Source,Target,Type,Weight\n0,1,2,Undirected,7\n1,2,3,Undirected,8\n",
        "# A graph\n# FromNodeId\tToNodeId\tWeight\n1\t2\t7\n2\t3\t8\n",
        '"","from","to","strength"\n"1",1,2,7\n"2",2,3,8\n',
    ],
)
def test_columns_of_edge_lists(text, write):
    edges = read_edges(Reading(write(text)), weighted=True)
    assert (edges.names, edges.ends.tolist(), edges.weights.tolist()) == (["1", "2", "3"], [[0, 1], [1, 2]], [7, 8])


@pytest.mark.parametrize("end", ["1000000", "1e+06", "1000000.0", "1,000,000", "1.000.000"])
def test_positions_as_r_and_spreadsheets_write_them(end, write):
    (feature,) = read_features(Reading(write(f"#chrom\tstart\tend\nchr1\t0\t{end}\n")))
    assert (feature.chrom, feature.start, feature.end) == ("chr1", 0, 1_000_000)
