"""Files whose samples are those of others, joined, trimmed or thinned."""

from collections.abc import Sequence

import numpy as np

from phylomc.errors import listing
from phylomc.model.analysis import Decisions, Piece
from phylomc.model.grouping import names
from phylomc.model.grouping.sharing import Overlap, Sharing
from phylomc.model.trace import Trace

# A joined copy may keep a few samples that a resumed run has since replaced.
_MOSTLY = 0.9


def leave_out_copies(pieces: Sequence[Piece], sharing: Sharing, decisions: Decisions) -> None:
    """Joined files go first, the longest first, since the runs in them are also contained in them."""

    def standing(own: int) -> list[Overlap]:
        return [overlap for overlap in sharing.overlaps(own) if pieces[overlap.other] not in decisions.left_out]

    def leave_out(own: int, overlaps: list[Overlap]) -> None:
        sources = tuple(pieces[overlap.other] for overlap in sorted(overlaps, key=lambda overlap: overlap.start))
        decisions.leave_out(pieces[own], f"a copy of {listing(source.path for source in sources)}", sources)

    free = [own for own, piece in enumerate(pieces) if piece.source.run is None and sharing.overlaps(own)]
    for own in sorted(free, key=lambda own: -len(pieces[own].samples)):
        overlaps = standing(own)
        tiles = _tiles(overlaps)
        if len(tiles) > 1 and np.logical_or.reduce([tile.has for tile in tiles]).mean() >= _MOSTLY:
            leave_out(own, tiles)
    for own in sorted(free, key=lambda own: _looks_derived(pieces[own]), reverse=True):
        for overlap in () if pieces[own] in decisions.left_out else standing(own):
            if _is_copy(pieces[own], pieces[overlap.other], overlap):
                leave_out(own, [overlap])
                break


def _tiles(overlaps: list[Overlap]) -> list[Overlap]:
    """The overlaps that each fill a stretch of their own."""
    tiles: list[Overlap] = []
    for overlap in sorted(overlaps, key=lambda overlap: -overlap.has.sum()):
        taken = sum(max(0, min(overlap.stop, tile.stop) - max(overlap.start, tile.start)) for tile in tiles)
        if 2 * taken < overlap.stop - overlap.start and not overlap.has.all():
            tiles.append(overlap)
    return tiles


def _looks_derived(piece: Piece) -> tuple[bool, bool, int]:
    """Of two that have each other's samples, the one that is greater in this is the copy."""
    return piece.index is not None, names.original_name(piece.path) != piece.path, -len(piece.samples)


def _is_copy(piece: Piece, other: Piece, overlap: Overlap) -> bool:
    if not overlap.has.all():
        return False
    if isinstance(piece.samples, Trace) and isinstance(other.samples, Trace) and piece.subject != other.subject:
        return set(piece.samples.names) < set(other.samples.names)
    if not overlap.same_start:
        return True
    # The same from the start is one seed used twice, which `check` must report, unless the file is plainly a copy.
    if piece.path == other.path:
        return False
    return (piece.index, other.index) != (None, None) or names.original_name(piece.path) == names.original_name(
        other.path
    )


def leave_out_trees_of_copies(trees: Sequence[Piece], decisions: Decisions) -> None:
    """Trees that LogCombiner has rescaled, or that have no lengths, are known for copies only by their trace."""
    copies = {names.stem(piece.path): item for piece, item in decisions.left_out.items() if piece.kind == "trace"}
    standing = [piece for piece in trees if piece not in decisions.left_out]
    of_stem = {owner: piece for piece in standing for owner, _ in names.owner_stems(piece.path)}
    for piece in standing:
        copy = copies.get(names.stem(piece.path))
        if copy and piece.source.run is None:
            found = [of_stem.get(names.stem(source.path)) for source in copy.like]
            sources = tuple(source for source in found if source is not None and source is not piece)
            if len(sources) == len(found) and all(source.subject == piece.subject for source in sources):
                decisions.leave_out(
                    piece, f"a copy of {listing(source.path for source in sources)}, as its trace shows", sources
                )
