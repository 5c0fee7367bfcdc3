"""Substitution models from files: PHAST's .mod, and plain rate matrices."""

import re

import numpy as np

from phylomc.formats.tables.spreadsheet import first_full_row, read_rows
from phylomc.formats.text import source
from phylomc.formats.text.cells import Numbers
from phylomc.formats.text.records import Reading
from phylomc.formats.trees.single_tree import read_single_tree
from phylomc.model.arrays import Floats
from phylomc.model.substitution import Model, with_diagonal
from phylomc.model.tree import Tree

_UNSUPPORTED = {
    "ORDER": "context-dependent and codon models (ORDER above 0)",
    "RATE_CONSTS": "models with a list of rates (RATE_CONSTS, from phyloFit -K)",
    "ALT_SUBST_MOD": "lineage-specific models (ALT_SUBST_MOD)",
    "ALT_MODEL": "lineage-specific models (ALT_MODEL)",
}


def _numbers(reading: Reading, cells: list[str], count: int, line: int) -> Floats:
    values = np.array(list(map(Numbers.for_cells(cells).read, cells)), float)
    if len(values) != count or not np.isfinite(values).all():
        raise reading.error(f"there should be {count} numbers here", line)
    return values


def refuse_transposed(reading: Reading, rates: Floats, line: int) -> None:
    """Refuse a matrix, with its diagonal as written, whose columns sum to zero while its rows do not."""
    columns, rows = (np.abs(rates.sum(axis=axis)).max() for axis in (0, 1))
    size = -rates.diagonal().min()
    if columns < 0.02 * size and rows > max(0.005 * size, 4 * columns):
        raise reading.error(
            "the columns sum to zero and the rows do not, so the matrix seems transposed",
            line,
            "Transpose it (t(Q) in R), so that each row has the rates from its state.",
        )


def _model(
    reading: Reading, states: list[str], rates: Floats, root: Floats | None, line: int, named: bool = False
) -> Model:
    if len(set(states)) < max(2, len(states)):
        raise reading.error("there must be two or more states, all different", line)
    if not named and (len(states) > 64 or any(len(state) != 1 or not state.isascii() for state in states)):
        raise reading.error("the states must be 2 to 64 different single characters", line)
    refuse_transposed(reading, rates, line)
    generator = with_diagonal(rates)
    if (generator - np.diag(generator.diagonal()) < 0).any() or not generator.any():
        raise reading.error("a rate is negative, or all are zero", line)
    if root is None:
        root, _, rank, _ = np.linalg.lstsq(np.vstack([generator.T, np.ones(len(states))]), np.eye(len(states) + 1)[-1])
        if rank < len(states):
            raise reading.error("the matrix has no single stationary distribution", line, "Add a row named root.")
    if root.min() < -1e-9 or abs(root.sum() - 1) > 0.01:
        raise reading.error("the root frequencies must not be negative, and must add up to 1", line)
    return Model(tuple(states) if named else "".join(states), generator, root.clip(0) / root.clip(0).sum())


def read_mod(reading: Reading) -> tuple[Model, Tree, float | None, int]:
    """The model, its tree, and the shape and number of its gamma categories."""
    text = reading.decode(source.peek(source.read_blocks(reading.path), 2**27)[0])
    keys = list(re.finditer(r"^\s*?([A-Z_]+):", text, re.M | re.I))
    stops = [key.start() for key in keys[1:]] + [len(text)]
    fields = {
        key[1].upper(): (text[key.end() : stop], text.count("\n", 0, key.end()) + 1)
        for key, stop in zip(keys, stops, strict=False)
    }
    if lacking := [key for key in ("ALPHABET", "BACKGROUND", "RATE_MAT", "TREE") if key not in fields]:
        raise reading.error(
            f"there is no {lacking[0]}, so this is not a PHAST model", remedy="Give what phyloFit wrote."
        )

    def numbers(key: str, count: int) -> Floats:
        return _numbers(reading, fields[key][0].split(), count, fields[key][1])

    for key, models in _UNSUPPORTED.items():
        if fields.get(key, ("0", 0))[0].strip() != "0":
            raise reading.error(
                f"{models} are not supported", fields[key][1], "Fit one model such as REV, with or without -k."
            )
    states = fields["ALPHABET"][0].upper().split()
    rates = numbers("RATE_MAT", len(states) ** 2).reshape(len(states), len(states))
    model = _model(reading, states, rates, numbers("BACKGROUND", len(states)), fields["RATE_MAT"][1])
    name = fields.get("SUBST_MOD", ("", 0))[0].strip().upper()
    if name in ("JC69", "F81") and not ("SELECTION_PAR" in fields and numbers("SELECTION_PAR", 1)[0]):
        # PHAST ignores the written matrix of these two, and uses their formulas at one substitution per unit.
        targets = model.root if name == "F81" else np.full(len(states), 1 / len(states))
        rates = np.tile(targets, (len(states), 1)) / max(1 - targets @ targets, 1e-12)
        model = _model(reading, states, rates, model.root, fields["BACKGROUND"][1])
    tree = read_single_tree(reading, ("\n" * (fields["TREE"][1] - 1) + fields["TREE"][0]).encode())
    categories = int(numbers("NRATECATS", 1)[0]) if "NRATECATS" in fields else 1
    if categories > 1 and "ALPHA" not in fields:
        raise reading.error("there are rate categories but no ALPHA", fields["NRATECATS"][1], "Add the gamma shape.")
    return model, tree, float(numbers("ALPHA", 1)[0]) if categories > 1 else None, categories


def read_rate_matrix(reading: Reading, named: bool = False) -> Model:
    """A header of states, a row for each that starts with its state, and perhaps a row `root`. Q is not rescaled.

    The states are single characters, unless they are `named`.
    """
    rows = list(read_rows(reading, source.unpacked_blocks(reading.path)))
    if len(rows) < 3:
        raise reading.error("a rate matrix needs a header of states and a row for each")
    (line, header), *body = rows[first_full_row(rows) :]
    by_name = {cells[0].upper(): (number, cells[1:]) for number, cells in body}
    written = [cell for cell in header if cell.upper() in by_name]
    states = list(map(str.upper, written))
    if len(states) < max(len(header) - 1, len(body) - ("ROOT" in by_name)):
        raise reading.error("the header must list the states, and each row start with one of them or with root", line)
    read = {
        name: _numbers(reading, ["0" if cell in "-*" else cell for cell in cells], len(states), number)
        for name, (number, cells) in by_name.items()
    }
    return _model(
        reading,
        written if named else states,
        np.array([read[state] for state in states]),
        read.get("ROOT"),
        line,
        named,
    )
