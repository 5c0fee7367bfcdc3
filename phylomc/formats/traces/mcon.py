"""RevBayes's JSON lines (MCON), rewritten line for line as a table for the trace reader."""

import json
from collections.abc import Iterable, Iterator

from phylomc.formats.traces.start import LineBatch

_NOT_A_RECORD = "incomplete JSON"
_DENSITIES = ("Posterior", "Likelihood", "Prior")


def as_table(batches: Iterable[LineBatch]) -> Iterator[LineBatch]:
    names: list[str] | None = None
    fields: list[str] = []
    for first, lines, _ in batches:
        rows = []
        for number, line in enumerate(lines, first):
            record = _flattened(line)
            if record is None or "format" in record:
                rows.append(_NOT_A_RECORD if record is None and line.strip() else "")
                if record:
                    fields = [name for key, name in record.items() if key.startswith("fields[")]
                continue
            # A density of exactly 0 is left out, as the likelihood is when the prior is sampled.
            record = {name: "0" for name in fields if name in record or name in _DENSITIES} | record
            if names is None:
                names = list(record)
                # An empty name stands for a vector with no elements yet. Those that come later go last.
                header = [name.replace("\t", " ") for name in names] + [""] * ("[]" in line)
                yield max(number - 1, 1), ["\t".join(header)], True
            # Keys that come or go change the row's width, as they do in a tab-separated file.
            cells = [record.pop(name) for name in names if name in record]
            rows.append("\t".join([*cells, *record.values()]))
        yield first, rows, True


def _flattened(line: str) -> dict[str, str] | None:
    """The values of one record as text, under names such as `rate[2]` and `gene/alpha`."""
    try:
        record = json.loads(line, parse_int=str, parse_float=str, parse_constant=str)
    except (ValueError, RecursionError):
        return None
    if not isinstance(record, dict):
        return None
    flat, pending = {}, list(record.items())[::-1]
    while pending:
        name, value = pending.pop()
        if isinstance(value, dict):
            pending += [(f"{name.rstrip('/')}/{key}", item) for key, item in value.items()][::-1]
        elif isinstance(value, list):
            pending += [(f"{name}[{index}]", item) for index, item in enumerate(value, 1)][::-1]
        else:
            flat[name.encode("utf-8", "replace").decode()] = (
                str(value).replace("\t", " ").encode("utf-8", "replace").decode()
            )
    return flat
