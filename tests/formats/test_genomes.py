import pytest

from phylomc import InputError
from phylomc.formats.genomes.features import read_features
from phylomc.formats.genomes.genome import read_maf
from phylomc.formats.text import source
from phylomc.formats.text.records import Reading
from phylomc.model.alignment import DNA, Alphabet


def columns(write, *blocks, tips=("x", "y")):
    """Each block is rows of `name start text` between commas. Gives `chrom:position=bases`, and the warnings."""
    rows = ([row.split() for row in block.split(",")] for block in blocks)
    text = "".join("a\n" + "".join(f"s {name} {at} 1 + 99 {bases}\n" for name, at, bases in block) for block in rows)
    reading = Reading(write(text))
    found = [
        f"{stretch.chrom}:{position}={''.join('-ACGT'[code] for code in codes)}"
        for stretch in read_maf(reading, source.read_blocks(reading.path), tips, Alphabet(DNA))
        for position, codes in zip(stretch.positions, stretch.codes.T, strict=True)
    ]
    return " ".join(found), " ".join(reading.warnings)


@pytest.mark.parametrize(
    ("blocks", "wanted", "warning"),
    [
        (["x.1 0 A, y.1 0 C, y.2 0 G"], "1:0=AC", "more than once"),
        (["x.1 0 A, y.1 0 C", "y.1 1 G", "x.1 5 T"], "1:0=AC 1:5=T-", "x is absent"),
        (["y.1 1 G", "x.1 0 A, y.1 0 C", "x.1 5 T"], "1:0=AC 1:5=T-", "x is absent"),
        (["x.1 0 A", "y.7 9 CG, x.1 3 -T"], "1:0=A- 1:3=TG", "not the first"),
        (
            ["x.1 0 ACG", "x.1 1 C", "x.1 2 G-T, y.1 0 AAC"],
            "1:0=A- 1:1=C- 1:2=G- 1:3=TC",
            "2 blocks, positions overlap",
        ),
    ],
)
def test_irregular_blocks(blocks, wanted, warning, write):
    found, warnings = columns(write, *blocks)
    assert found == wanted
    assert warning in warnings


def test_dots_in_species_and_chromosomes(write):
    block = "E.coli.NC_1.2 0 A, E.coli.K12.c 0 C, b.c.1 0 G"
    assert columns(write, block, tips=("E.coli", "E.coli.K12", "b")) == ("NC_1.2:0=ACG", "")


@pytest.mark.parametrize("blocks", [["x.1 5 A", "x.1 2 A"], ["x.1 0 A", "x.2 0 A", "x.1 5 A"]])
def test_unsorted_blocks_are_refused(blocks, write):
    with pytest.raises(InputError, match="not in order"):
        columns(write, *blocks)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("c\t10\t20\ta b\t0\t+\n", "a b"),
        ("c\t10\t20\n", None),
        ("##gff-version 3\nc\ts\texon\t11\t20\t.\t+\t.\tName=n;ID=a%2Cb\r\n##FASTA\n>c\nACGT\n", "a,b"),
        ('#!genome-build x\nc\ts\tCDS\t11\t20\t.\t-\t0\tgene_id "g 1"; transcript_id "t";\n', "g 1"),
        ("c s exon 11 20 . + .\n", None),
    ],
)
def test_forms_of_features(text, name, write):
    assert read_features(Reading(write(text))) == [("c", 10, 20, name)]


def test_a_gff_that_counts_from_zero_is_refused(write):
    with pytest.raises(InputError, match="at least 1"):
        read_features(Reading(write("c\ts\texon\t0\t20\t.\t+\t.\tID=a\n")))


def test_blocks_of_bed_are_spanned_with_a_warning(write):
    reading = Reading(write("1 0 9 one 0 + 0 9 0 1 9, 0,\n1 0 9 two 0 + 0 9 0 2 2,3, 0,6,\n".replace(" ", "\t")))
    assert [feature.end for feature in read_features(reading)] == [9, 9]
    assert ":2: 1 feature has several blocks" in reading.warnings[0]
