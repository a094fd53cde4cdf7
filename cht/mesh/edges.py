"""Each edge of a mesh once, with the half-edges that run along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from cht.arrays import Floats, Ints
from cht.blocks import by_blocks
from cht.errors import InputError
from cht.linalg import Matrix, by_rows

NO_TWIN = -1


@dataclass(frozen=True, eq=False)
class Edges:
    """Those from node i to its `higher` neighbours are numbered from `starts[i]`, as in a sparse matrix's rows.

    `up` is the half-edge that runs that way and `down` the one that runs back. Either may be NO_TWIN.
    """

    starts: Ints
    higher: Ints
    up: Ints
    down: Ints

    @classmethod
    def of(cls, triangles: Ints, nodes: int) -> "Edges":
        """Each half-edge puts its number in one half of a 64-bit entry of a sparse matrix.

        Adding up that matrix pairs them by counting, which is several times faster than sorting.
        """
        first = triangles.astype(np.int32)
        last = first[:, [1, 2, 0]].ravel()
        first = first.ravel()

        def numbered(block: slice) -> Ints:
            numbers = np.arange(block.start + 1, block.stop + 1, dtype="<i8")
            return np.asarray(numbers << ((first[block] > last[block]) * np.int8(32)))

        places = np.minimum(first, last), np.maximum(first, last)
        pairs = sparse.coo_array((by_blocks(numbered, len(first)), places), shape=(nodes, nodes)).tocsr()
        halves = pairs.data.astype("<i8", copy=False).view("<i4")
        if np.count_nonzero(halves) != len(first):
            raise InputError("two triangles run the same way along one edge. Make all anticlockwise, and none twice.")
        return cls(pairs.indptr, pairs.indices.copy(), halves[::2] - 1, halves[1::2] - 1)

    def __len__(self) -> int:
        return len(self.higher)

    @cached_property
    def lower(self) -> Ints:
        return np.repeat(np.arange(len(self.starts) - 1, dtype=np.int32), np.diff(self.starts))

    def matrix(self, values: Floats) -> Matrix:
        """With each edge's value above the diagonal."""
        return Matrix((values, self.higher, self.starts), shape=(len(self.starts) - 1,) * 2)

    @cached_property
    def drops(self) -> Matrix:
        """Takes nodal values to their drop along each edge."""
        return by_rows(np.column_stack([self.lower, self.higher]), np.array([1.0, -1.0]), len(self.starts) - 1)

    def add_up(self, halves: Floats) -> Floats:
        """For each edge, the sum of the values of its half-edges."""

        def sums(block: slice) -> Floats:
            up, down = self.up[block], self.down[block]
            return np.asarray(halves.take(up) * (up != NO_TWIN) + halves.take(down) * (down != NO_TWIN))

        return by_blocks(sums, len(self))

    def hand_out(self, to_up: Ints, to_down: Ints) -> Ints:
        """For each half-edge, the value that its edge has for it."""
        # The last place takes what is meant for NO_TWIN.
        values = np.empty(max(self.up.max(), self.down.max()) + 2, dtype=int)
        values[self.up], values[self.down] = to_up, to_down
        return values[:-1]
