"""Trait, edge and BED tables in the forms that spreadsheets, R and people give them."""

import re
import unicodedata

import numpy as np
import pytest

from phylomc import InputError
from phylomc.formats.genomes.features import read_features
from phylomc.formats.networks.reader import read_edges
from phylomc.formats.tables.spreadsheet import read_sheet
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


def traits_of(write, text, wanted=(), with_errors=False, **more):
    reading = Reading(write(text))
    return read_traits(reading, ["a_x", "b", "c"], wanted, with_errors, **more), "\n".join(reading.warnings)


def test_individuals_become_means_with_their_errors(write):
    text = "species,size\na_x,1\nb,4\na x,3\nb,10\nb,NA\nc,5\n,99\n"
    traits, warnings = traits_of(write, text, with_errors=True)
    assert (traits.species, traits.values.tolist()) == (("a_x", "b", "c"), [[2, 7, 5]])
    assert traits.errors.tolist() == [pytest.approx([1, 3, 10**0.5])]
    assert "2 species have several rows" in warnings and ":8: left out 1 row with no species" in warnings


def test_logarithms_come_before_means(write):
    traits, _ = traits_of(write, "species,m,m_se\nb,1,0.5\nb,100,10\nc,20,2\n", with_errors=True, log=["m"])
    assert np.exp(traits.values).tolist() == [pytest.approx([10, 20])]
    assert traits.errors.tolist() == [pytest.approx([0.26**0.5 / 2, 0.1])]
    with pytest.raises(InputError, match=":3: m is 0, which has no logarithm"):
        traits_of(write, "species,m\nb,1\nc,0\n", log=["m"])


def test_skew_codes_and_identifiers_get_a_hint(write):
    rng = np.random.default_rng(1)
    rows = "".join(f"s{i},{i + 100},{i % 3},{rng.lognormal(0, 1.5)},{rng.normal(9)}\n" for i in range(40))
    text = "species,row,island,mass,length\nb,99,1,1.5,9.5\n" + rows
    warnings = traits_of(write, text)[1]
    assert (
        re.search(r"row .* identifier.*\n.*island .* categories.*\n.*--log mass$", warnings)
        and "length" not in warnings
    )
    assert not traits_of(write, text, ["island", "mass"], log=["mass"])[1]


@pytest.mark.parametrize(
    "block",
    [
        "charlabels size 'leg length'; matrix\n'a x' 1.5 ?\nb -2 [note]\n 3e1\n;",
        "format interleave; charstatelabels 1 size, 2 'leg length'; matrix\n'a x' 1.5\nb -2\n\n'a x' ?\nb 30\n;",
    ],
)
def test_continuous_characters_in_nexus(block, write):
    dna = "begin data; dimensions ntax=1 nchar=4; format datatype=dna; matrix b ACGT; end;\n"
    text = f"#NEXUS\n{dna}begin characters; dimensions nchar=2; format datatype=continuous missing=?;\n{block}\nend;"
    traits, _ = traits_of(write, text)
    assert (traits.species, traits.names) == (("a x", "b"), ("size", "leg length"))
    assert np.array_equal(traits.values, [[1.5, -2], [np.nan, 30]], equal_nan=True)


def test_commas_that_may_mark_thousands(write):
    def column(*cells):
        reading = Reading(write("species\tmass\n" + "".join(f"s{at}\t{cell}\n" for at, cell in enumerate(cells))))
        return read_sheet(reading).numbers(1).tolist(), len(reading.warnings)

    with pytest.raises(InputError, match=r":2: .*1,234 .*thousands or decimals"):
        column("1,234", "2,500", "900")
    assert column("1,234", "2,500") == ([1.234, 2.5], 1)
    assert column("1,234", "2,5", "900") == ([1.234, 2.5, 900], 0)
    assert column("1,234", "2.5", "900") == ([1234, 2.5, 900], 0)


def test_a_slash_ends_the_label_of_a_character(write):
    head = "#NEXUS\nbegin data; dimensions nchar=2; format datatype=continuous; charstatelabels 1 size/, 2 'g/l';"
    traits = read_traits(Reading(write(f"{head}\nmatrix\na 1 2\nb 2 3\n;end;")), ["a", "b"], [], False)
    assert traits.names == ("size", "g/l")
