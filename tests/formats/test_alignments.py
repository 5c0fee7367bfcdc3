import pytest

from phylomc import InputError
from phylomc.formats.genomes.alignments import read_alignment
from phylomc.formats.text.records import Reading


@pytest.mark.parametrize("text", ["CLUSTAL W (1.83)\n\n", "0 4\na ACGT\n"])
def test_files_of_no_sequences_are_refused(text, write):
    with pytest.raises(InputError, match="not a well-formed alignment"):
        read_alignment(Reading(write(text)))


def test_match_characters_in_phylip(write):
    alignment = read_alignment(Reading(write(" 2 4\nH.sap ACGT\nP.tro .T..\n")))
    assert (alignment.names, alignment.characters.tobytes()) == (("H.sap", "P.tro"), b"ACGTATGT")
