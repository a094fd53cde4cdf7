"""One side of a duct's grid as the coolant wets it: along the wall, and up, over and down each rib."""

from dataclasses import dataclass

import numpy as np

from cht.arrays import Floats, Ints, Mask, sum_by


@dataclass(frozen=True, eq=False)
class Surface:
    """Faces in order from the inlet. `corners` (k + 1, 2) are the grid lines, along and across, at which they meet.

    `nodes` hold their temperatures. Each belongs to one of the `columns` of cells: a rib's flank to the one inside it.
    """

    corners: Ints
    nodes: Ints
    columns: Ints
    areas: Floats

    @property
    def is_flank(self) -> Mask:
        return np.asarray(np.diff(self.corners[:, 0]) == 0)

    def by_column(self, values: Floats) -> Floats:
        return sum_by(self.columns, values, int(self.columns[-1]) + 1)


def trace(is_open: Mask, areas: tuple[Floats, Floats], is_left: bool) -> Surface:
    """A level face has its column's node in the frame, even on top of a rib. A flank has the blocked cell's."""
    nx, ny = is_open.shape
    depth = np.argmax(is_open[:, ::-1] if is_left else is_open, axis=1)
    level = ny - depth if is_left else depth
    # At each line along, a flank climbs from one column's level to the next's, and then the path moves on.
    climb = np.diff(level, prepend=level[0])
    moves = np.repeat(np.arange(nx), np.abs(climb) + 1)
    is_flank = np.append(np.diff(moves) == 0, False)
    steps = np.column_stack([~is_flank, is_flank * np.sign(climb)[moves]])
    corners = np.cumsum([[0, level[0]], *steps], axis=0)
    line, row = np.minimum(corners[:-1], corners[1:]).T
    columns = moves - (is_flank & (depth[moves] < depth[moves - 1]))
    nodes = (columns + 1) * (ny + 2) + np.where(is_flank, row + 1, (ny + 1) * is_left)
    return Surface(corners, nodes, columns, np.where(is_flank, areas[0][line, row % ny], areas[1][line, row]))
