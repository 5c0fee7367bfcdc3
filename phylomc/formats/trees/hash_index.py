"""Numbers for the hashes of labels, looked up by a compiled loop."""

from collections.abc import Callable

import numpy as np

from phylomc.jit import kernel
from phylomc.model.arrays import Ints, Words

NO_LABEL, UNKNOWN = -1, -2


class HashIndex:
    def __init__(self) -> None:
        self._known: dict[int, int] = {}
        self._fill_slots()

    def numbers(self, hashes: Words, learn: Callable[[int], int] | None) -> Ints:
        """A hash of 0 gets NO_LABEL. `learn` gives the number of a new hash, from the place where it first stands."""
        numbers = np.empty(len(hashes), np.int32)
        if _look_up(hashes, self._slot_hash, self._slot_number, numbers) and learn:
            unknown = np.flatnonzero(numbers == UNKNOWN)
            for place in np.sort(unknown[np.unique(hashes[unknown], return_index=True)[1]]).tolist():
                self._known[int(hashes[place])] = learn(place)
            self._fill_slots()
            _look_up(hashes, self._slot_hash, self._slot_number, numbers)
        return numbers

    def _fill_slots(self) -> None:
        size = 1 << (8 * len(self._known)).bit_length()
        self._slot_hash, self._slot_number = np.zeros(size, np.uint64), np.zeros(size, np.int32)
        for hashed, number in self._known.items():
            slot = (hashed >> 1) % size
            while self._slot_hash[slot]:
                slot = (slot + 1) % size
            self._slot_hash[slot], self._slot_number[slot] = hashed, number


@kernel
def _look_up(hashes: Words, slot_hash: Words, slot_number: Ints, numbers: Ints) -> int:
    """Look each hash up in an open-addressing table. Returns how many are UNKNOWN."""
    mask, unknown = len(slot_hash) - 1, 0
    for place in range(len(hashes)):
        hashed = hashes[place]
        numbers[place] = NO_LABEL
        if hashed:
            slot = np.int64(hashed >> np.uint64(1)) & mask
            while slot_hash[slot] and slot_hash[slot] != hashed:
                slot = (slot + 1) & mask
            numbers[place] = slot_number[slot] if slot_hash[slot] else UNKNOWN
            unknown += not slot_hash[slot]
    return unknown
