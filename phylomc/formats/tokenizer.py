"""The compiled Newick tokenizer. It reads whole records from a block of bytes, with no recursion and no allocation.

Every read of `data` is behind a test against its length: compiled loops do not check indices.
"""

import numpy as np

from phylomc.jit import inline, kernel
from phylomc.model.arrays import Bytes, Floats, Ints, Words

# Why a scan stopped.
NEEDS_DATA, FULL, STATEMENT, BAD_START, BAD_LENGTH, OPEN_QUOTE, UNBALANCED, UNEXPECTED = range(8)
_DONE = -1

_NEWLINE, _SPACE, _DOUBLE_QUOTE, _AMPERSAND, _QUOTE, _OPEN, _CLOSE, _PLUS, _COMMA, _MINUS, _POINT = b"\n \"&'()+,-."
_ZERO, _NINE, _COLON, _SEMICOLON, _EQUALS, _OPEN_COMMENT, _CLOSE_COMMENT, _OPEN_BRACE = b"09:;=[]{"
_E, _R, _T, _U = b"ertu"
_LOWER_CASE = 32
_ENDS_LABEL = np.zeros(256, np.bool_)
_ENDS_LABEL[[*range(32), *b"(),:;[]"]] = True
_POWERS_OF_TEN = 10.0 ** np.arange(309)
_FNV_START, _FNV_PRIME = np.uint64(0xCBF29CE484222325), np.uint64(0x100000001B3)


@inline
def _after_comment(data: Bytes, at: int) -> int:
    """The place after the comment that opens at `at`, or the end of the data."""
    end = len(data)
    annotation = at + 1 < end and data[at + 1] == _AMPERSAND
    depth = 0
    while at < end:
        byte = data[at]
        if byte == _OPEN_COMMENT:
            depth += 1
        elif byte == _CLOSE_COMMENT:
            depth -= 1
            if depth == 0:
                return at + 1
        elif byte == _DOUBLE_QUOTE and annotation:
            before = data[at - 1]
            if before == _EQUALS or before == _COMMA or before == _OPEN_BRACE:
                at += 1
                while at < end and data[at] != _DOUBLE_QUOTE and data[at] != _NEWLINE:
                    at += 1
        at += 1
    return end


@inline
def _after_blanks(data: Bytes, at: int) -> int:
    while at < len(data):
        if 0 < data[at] <= _SPACE:
            at += 1
        elif data[at] == _OPEN_COMMENT:
            at = _after_comment(data, at)
        else:
            break
    return at


@inline
def _after_quoted(data: Bytes, at: int) -> int:
    """The place after the label whose quote opens at `at`; −1 if its line ends first."""
    quote = data[at]
    at += 1
    while at < len(data):
        if data[at] == _NEWLINE:
            return -1
        if data[at] == quote:
            if at + 1 == len(data) or data[at + 1] != quote:
                return at + 1
            at += 1
        at += 1
    return len(data)


@inline
def _number(data: Bytes, at: int) -> tuple[float, int]:
    """The number at `at` (NaN if there is none), right to two units in the last place, and the place after it."""
    end = len(data)
    negative = at < end and data[at] == _MINUS
    if negative or (at < end and data[at] == _PLUS):
        at += 1
    mantissa, exponent, digits, after_point = 0, 0, 0, 0
    while at < end:
        byte = data[at]
        if _ZERO <= byte <= _NINE:
            digits += 1
            if mantissa < 10**17:
                mantissa = mantissa * 10 + (int(byte) - _ZERO)
                exponent -= after_point
            else:
                exponent += 1 - after_point
        elif byte == _POINT and not after_point:
            after_point = 1
        else:
            break
        at += 1
    if at < end and data[at] | _LOWER_CASE == _E:
        at += 1
        sign = -1 if at < end and data[at] == _MINUS else 1
        if at < end and (data[at] == _MINUS or data[at] == _PLUS):
            at += 1
        power, start = 0, at
        while at < end and _ZERO <= data[at] <= _NINE:
            power = min(power * 10 + (int(data[at]) - _ZERO), 9999)
            at += 1
        exponent += sign * power
        if at == start:
            digits = 0
    if digits == 0:
        return np.nan, at
    if exponent >= 0:
        value = mantissa * _POWERS_OF_TEN[min(exponent, 308)]
    else:
        value = mantissa / _POWERS_OF_TEN[min(-exponent, 308)]
        if exponent < -308:
            value /= _POWERS_OF_TEN[min(-exponent - 308, 308)]
    return -value if negative else value, at


@inline
def _is_tree_keyword(data: Bytes, at: int) -> bool:
    if data[at] | _LOWER_CASE == _U:
        at += 1
    return bool(
        at + 4 < len(data)
        and data[at] | _LOWER_CASE == _T
        and data[at + 1] | _LOWER_CASE == _R
        and data[at + 2] | _LOWER_CASE == _E
        and data[at + 3] | _LOWER_CASE == _E
        and (data[at + 4] <= _SPACE or data[at + 4] == _OPEN_COMMENT or data[at + 4] == _EQUALS)
    )


@inline
def _find(data: Bytes, at: int, wanted: int) -> int:
    """The next `wanted` byte or semicolon outside comments and quotes, or the end of the data."""
    starts_word = True
    while at < len(data) and data[at] != wanted and data[at] != _SEMICOLON:
        byte = data[at]
        after = at + 1
        if byte == _OPEN_COMMENT:
            after = _after_comment(data, at)
        elif starts_word and (byte == _QUOTE or byte == _DOUBLE_QUOTE):
            after = max(after, _after_quoted(data, at))
        starts_word = byte <= _SPACE or byte == _COMMA or byte == _EQUALS or byte == _OPEN_COMMENT
        at = after
    return at


@inline
def _tree(
    data: Bytes, at: int, first: int, parent: Ints, label: Ints, label_hash: Words, length: Floats, stack: Ints
) -> tuple[int, int, int]:
    """Read the tree that opens at `at` into the nodes from `first` on: the outcome, where it ended, the next node."""
    end, node, depth, waiting, closing = len(data), first, 0, 0, False
    while True:
        at = _after_blanks(data, at)
        if at >= end:
            return NEEDS_DATA, at, node
        if node >= len(parent) or depth >= len(parent):
            return FULL, at, node
        if not closing and data[at] == _OPEN:
            stack[0, depth] = waiting
            depth += 1
            at += 1
            continue

        start = stop = at
        if data[at] == _QUOTE or data[at] == _DOUBLE_QUOTE:
            stop = _after_quoted(data, at)
            if stop < 0:
                return OPEN_QUOTE, at, node
            at = stop
        else:
            while at < end and not _ENDS_LABEL[data[at]]:
                at += 1
                if data[at - 1] != _SPACE:
                    stop = at
        hashed = np.uint64(0)
        if closing:
            depth -= 1
            for child in range(stack[0, depth], waiting):
                parent[stack[1, child]] = node - first
            waiting = stack[0, depth]
        else:
            hashed = _FNV_START
            for place in range(start, stop):
                hashed = (hashed ^ np.uint64(data[place])) * _FNV_PRIME
            hashed |= np.uint64(1)
        parent[node], label_hash[node], length[node] = -1, hashed, np.nan
        label[node, 0], label[node, 1] = start, stop

        at = _after_blanks(data, at)
        if at < end and data[at] == _COLON:
            value, at = _number(data, _after_blanks(data, at + 1))
            if at < end and not (np.isfinite(value) and (_ENDS_LABEL[data[at]] or data[at] == _SPACE)):
                return BAD_LENGTH, at, node
            length[node] = value
            at = _after_blanks(data, at)
        if at >= end:
            return NEEDS_DATA, at, node
        stack[1, waiting] = node
        waiting += 1
        node += 1
        byte = data[at]
        if byte != _COMMA and byte != _CLOSE and byte != _SEMICOLON:
            return UNEXPECTED, at, node
        if (byte == _SEMICOLON) != (depth == 0):
            return UNBALANCED, at, node
        at += 1
        if byte == _SEMICOLON:
            return _DONE, at, node
        closing = byte == _CLOSE


@kernel
def scan(
    data: Bytes,
    at: int,
    nexus: bool,
    records: Ints,
    parent: Ints,
    label: Ints,
    label_hash: Words,
    length: Floats,
    stack: Ints,
) -> tuple[int, int, int, int, int]:
    """Read trees from `at` on, until something else comes.

    A row of `records` gets a tree's start, its first parenthesis, its end, and the end of its nodes. A node gets its
    parent, its label's span, its length, and for a tip a hash of the label, which is never 0. Returns why the scan
    stopped, the number of trees, where the next record starts with and without its leading comments, and where
    the trouble or the statement ended.
    """
    count, node = 0, 0
    while True:
        start = _after_blanks(data, at)
        if start >= len(data):
            return NEEDS_DATA, count, at, start, start
        if count == len(records):
            return FULL, count, at, start, start
        opening = start
        if nexus:
            is_tree = _is_tree_keyword(data, start)
            opening = _find(data, start, _OPEN if is_tree else _SEMICOLON)
            if opening >= len(data):
                return NEEDS_DATA, count, at, start, opening
            if not is_tree:
                return STATEMENT, count, at, start, opening + 1
        if data[opening] != _OPEN:
            return BAD_START, count, at, start, opening
        outcome, stop, node = _tree(data, opening, node, parent, label, label_hash, length, stack)
        if outcome != _DONE:
            return outcome, count, at, start, stop
        records[count, 0] = start if nexus else at
        records[count, 1], records[count, 2], records[count, 3] = opening, stop, node
        count += 1
        at = stop


@kernel
def find_taxa(label_hash: Words, slot_hash: Words, slot_taxon: Ints, taxon: Ints) -> int:
    """Look each tip up in an open-addressing table. Inner nodes get −1 and unknown tips −2, which are counted."""
    mask, unknown = len(slot_hash) - 1, 0
    for node in range(len(label_hash)):
        hashed = label_hash[node]
        taxon[node] = -1
        if hashed:
            slot = np.int64(hashed >> np.uint64(1)) & mask
            while slot_hash[slot] and slot_hash[slot] != hashed:
                slot = (slot + 1) & mask
            taxon[node] = slot_taxon[slot] if slot_hash[slot] else -2
            unknown += not slot_hash[slot]
    return unknown


@kernel
def first_odd_tree(offsets: Ints, taxon: Ints, expected: int, last_seen: Ints, occurrences: Ints) -> int:
    """The first tree that repeats a taxon or, unless `expected` is 0, has other taxa than 0 … expected − 1; or −1."""
    for tree in range(len(offsets) - 1):
        tips = 0
        for node in range(offsets[tree], offsets[tree + 1]):
            found = taxon[node]
            if found >= 0:
                if last_seen[found] == tree or 0 < expected <= found:
                    return tree
                last_seen[found] = tree
                occurrences[found] += 1
                tips += 1
        if expected and tips != expected:
            return tree
    return -1
