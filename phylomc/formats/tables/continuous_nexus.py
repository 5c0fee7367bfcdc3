"""A NEXUS block of continuous characters, as Mesquite and RevBayes write it, read as a table."""

import re

from phylomc.formats.genomes.alignments import without_comments
from phylomc.formats.tables.spreadsheet import Sheet
from phylomc.formats.text.records import Reading
from phylomc.formats.trees import nexus


def _words(text: str) -> list[str]:
    return [nexus.unquoted(word).decode() for word in nexus.tokens(text.encode())]


def continuous_sheet(reading: Reading, text: str) -> Sheet:
    """The first column has the taxa. Characters without labels are called char1, char2 and so on."""
    text = without_comments(text)
    if not (form := re.search(r"\bdatatype\s*=\s*continuous\b", text, re.I)):
        raise reading.error("there is no block of continuous characters", remedy="Give one, or a table of traits.")
    start = max((found.start() for found in re.finditer(r"\bbegin\s", text[: form.start()], re.I)), default=0)
    matrix = re.compile(r"(?<![^\s;])matrix\b([^;]*)", re.I).search(text, form.end())
    head = text[start : matrix.start()] if matrix else ""
    if not matrix or not (size := re.search(r"\bnchar\s*=\s*(\d{1,6})\b", head, re.I)):
        raise reading.error("the block of continuous characters has no matrix, or no nchar")
    count, missing = int(size[1]), set(re.findall(r"\b(?:missing|gap)\s*=\s*([^\s;]+)", head, re.I))
    if re.search(r"\btranspose\b|\bitems\s*=\s*\(\s*\w+\s+\w", head, re.I):
        raise reading.error("the matrix is transposed, or has several items in a cell", remedy="Export it as a table.")
    is_interleaved = re.search(r"\binterleave(?!d?\s*=\s*no)", head, re.I)

    rows: dict[str, list[str]] = {}
    lines: dict[str, int] = {}
    name = None
    for line, row in enumerate(matrix[1].split("\n"), text.count("\n", 0, matrix.start()) + 1):
        if words := _words(row):
            if name is None or is_interleaved or len(rows[name]) >= count:
                name = words.pop(0)
                lines.setdefault(name, line)
            rows.setdefault(name, []).extend("" if word in missing else word for word in words)
    for name, values in rows.items():
        if len(values) != count:
            raise reading.error(f"{name} has {len(values):,} values where nchar is {count:,}", lines[name])
    return Sheet(
        reading, ["", *_labels(head, count)], list(lines.values()), [[name, *row] for name, row in rows.items()]
    )


def _labels(head: str, count: int) -> list[str]:
    labels = {}
    if found := re.search(r"\bcharlabels\b([^;]*)", head, re.I):
        labels = {str(number): word for number, word in enumerate(_words(found[1]), 1)}
    elif found := re.search(r"\bcharstatelabels\b([^;]*)", head, re.I):
        words = [",", *_words(re.sub(r"('[^']*')|/", lambda mark: mark[1] or " / ", found[1]))]
        labels = {
            number: label for mark, number, label in zip(words, words[1:], words[2:], strict=False) if mark == ","
        }
    return [labels.get(str(number), f"char{number}") for number in range(1, count + 1)]
