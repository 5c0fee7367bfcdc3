"""Small command lines that between them read every kind of input, each with the contents of its files."""

from dataclasses import dataclass

from tests.support import DATA


@dataclass(frozen=True)
class Case:
    """Each word of `line` that is a key of `files` stands for that file."""

    line: str
    files: dict[str, bytes]

    def __str__(self):
        return f"{self.line.split()[0]} {next(iter(self.files))}"

    def written(self, folder, **changed):
        """The command's arguments, after its files are put in the folder."""
        for name, data in (self.files | changed).items():
            (folder / name).write_bytes(data)
        return [str(folder / word) if word in self.files or word == "out" else word for word in self.line.split()]


def _case(line, **texts):
    """Words that name a file of testdata/ are files. So are the keys of `texts`."""
    stored = {word: word.rpartition("/")[2] for word in line.split() if "/" in word}
    files = {name: (DATA / word).read_bytes() for word, name in stored.items()}
    line = " ".join(stored.get(word, word) for word in line.split())
    return Case(line, files | {name: text.encode() for name, text in texts.items()})


def _mrbayes(name):
    return _case(f"smap-moments models/{name}.t --params models/{name}.p --alignment models/{name}.nex -b 0")


def _beast(name):
    return _case(f"smap-moments models/{name}.trees --params models/{name}.log --setup models/{name}.xml -b 0")


_TREE = "(((a:1,b:1):1,(c:1,d:1):1):1,((e:1,f:1):1,(g:1,h:1):1):1);\n"
_SIZES = [1.5, 1.25, 2.5, 1.75, 9.5, 8.75, 9.25, 8.5]
_TRAITS = "species,size\n" + "".join(f"{tip},{size}\n" for tip, size in zip("abcdefgh", _SIZES, strict=True))
_MATRIX = "".join(f"{tip} {size}\n" for tip, size in zip("abcdefgh", _SIZES, strict=True))
_CONTINUOUS = f"#NEXUS\nbegin data;\ndimensions nchar=1;\nformat datatype=continuous;\nmatrix\n{_MATRIX};\nend;\n"
_HOSTS = "taxon,host\na,bat\nb,bat\nc,cat\nd,bat/cat\ne,dog\nf,dog\ng,?\nh,cat\n"
_RATES = ",bat,cat,dog\nbat,0,0.5,0.25\ncat,0.5,0,0.75\ndog,0.25,1.5,0\n"
_MOD = (
    "ALPHABET: A C G T\nORDER: 0\nSUBST_MOD: JC69\nBACKGROUND: 0.25 0.25 0.25 0.25\nRATE_MAT:\n"
    + "".join(" " + " ".join("-0.9" if i == j else "0.3" for j in range(4)) + "\n" for i in range(4))
    + "TREE: ((a:0.1,b:0.2):0.1,c:0.3);\n"
)
_MAF = "##maf version=1\n\na score=0\ns a.chr1 0 8 + 99 ACGTACGT\ns b.x 5 7 + 99 ACG-ACGA\ns c.y 0 8 - 99 TCGTACGT\n"
_GFF = "##gff-version 3\nchr1\tx\texon\t1\t4\t.\t+\t.\tID=one\nchr1\tx\texon\t3\t8\t.\t-\t.\tID=two\n"
_FASTA = ">a\nACGTACGT\n>b\nACG-ACGA\n>c\nTCGTACGT\n"
_PHYLIP = "3 8\na ACGTACGT\nb ACG-ACGA\nc TCGTACGT\n"
_CLUSTAL = "CLUSTAL W (1.83)\n\n\na   ACGTACGT\nb   ACG-ACGA\nc   TCGTACGT\n"
_NODES = "id,smoker\na,1\nb,0\nc,0.5\nd,1\n"
_NETWORKS = {
    "edges": "from,to\na,b\nb,c\nc,a\nc,d\n",
    "square": ",a,b,c,d\na,0,1,1,0\nb,1,0,1,0\nc,1,1,0,1\nd,0,0,1,0\n",
    "contacts": "a: b, c\nb: a, c\nc: a, b, d\nd: c\n",
    "pajek": '*Vertices 4\n1 "a"\n2 "b"\n3 "c"\n4 "d"\n*Edges\n1 2\n2 3\n3 1\n3 4\n',
    "market": "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 4\n2 1\n3 2\n3 1\n4 3\n",
    "gml": "graph [\n"
    + "".join(f'node [ id {i} label "{name}" ]\n' for i, name in enumerate("abcd"))
    + "".join(f"edge [ source {one} target {other} ]\n" for one, other in ("01", "12", "20", "23"))
    + "]\n",
    "graphml": "<graphml><graph>\n"
    + "".join(f'<node id="{name}"/>\n' for name in "abcd")
    + "".join(f'<edge source="{one}" target="{other}"/>\n' for one, other in ("ab", "bc", "ca", "cd"))
    + "</graph></graphml>\n",
}
_SURVEY = "--nodes people --feature smoker --samples 4 --replicates 5 --design rds"

CASES = [
    *map(_mrbayes, ("fixed_parts", "variable", "excluded", "cpp", "two_clocks", "protein_mixed")),
    *map(_beast, ("beast1_codons", "beast1_genes", "beast1_subst", "beast2_parts", "beast2_relaxed")),
    _case("summary-tree outbreak/symmetric.trees -b 0 --table annotations"),
    _case("summary-tree models/cpp.t -b 0 --method mcc"),
    _case("combine outbreak/beast2.trees outbreak/beast2.log -b 0 --to out"),
    _case("smap-trait outbreak/symmetric.trees --params outbreak/symmetric.log --trait region -b 0"),
    _case("smap-trait outbreak/beast2.trees --params outbreak/beast2.log --states outbreak/regions.tsv --trait region"),
    _case("smap-trait tree --states hosts --rate-matrix rates --trait host", hosts=_HOSTS, rates=_RATES, tree=_TREE),
    _case("shifts tree traits --table tips", traits=_TRAITS, tree=_TREE),
    _case("shifts tree nexus --table tips --criterion fdr", nexus=_CONTINUOUS, tree=_TREE),
    _case("conservation maf --model mod --features gff", maf=_MAF, mod=_MOD, gff=_GFF),
    _case("conservation maf --model mod --features bed", bed="chr1\t0\t6\tone\n", maf=_MAF, mod=_MOD),
    *(
        _case(f"smap-moments --model mod --alignment {name}", **{name: text}, mod=_MOD)
        for name, text in (("fasta", _FASTA), ("phylip", _PHYLIP), ("clustal", _CLUSTAL))
    ),
    *(_case(f"rds-sim --network {name} {_SURVEY}", **{name: text}, people=_NODES) for name, text in _NETWORKS.items()),
]
TABLES = ("hosts", "rates", "traits", "people", "edges", "square")
"""The files that are comma-separated tables."""
