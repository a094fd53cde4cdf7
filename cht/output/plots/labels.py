"""Names beside the things that they name, where they hide no line and no other name."""

from collections.abc import Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from cht.arrays import Floats

_TURNS = np.radians([90, 270, 0, 180, 45, 135, 225, 315])
_RING = np.column_stack([np.cos(_TURNS), np.sin(_TURNS)])
_GAPS = (5.0, 12.0, 20.0, 30.0, 42.0)
"""In points, from a place to the near edge of its name."""
_CLEARANCE = 2.5


def add_names(axes: Axes, names: Sequence[tuple[str, Floats]]) -> None:
    """Each is centred on its place if there is room, and else as near as there is. Call it once all else is drawn."""
    figure = axes.figure
    assert isinstance(figure, Figure)
    figure.draw_without_rendering()
    per_point, frame = figure.dpi / 72, shapely.box(*axes.bbox.extents)
    paths = [(axes.transData.transform(line.get_xydata()), line.get_linestyle()) for line in axes.lines]
    taken = [shapely.MultiPoint(path) if style == "None" else shapely.LineString(path) for path, style in paths]
    for name, place in names:
        centre = axes.transData.transform(place)
        text = axes.text(place[0], place[1], name, ha="center", va="center", fontsize=7, in_layout=False)
        half = np.array(text.get_window_extent().size) / 2
        offsets = np.concatenate([[[0, 0]], *(_RING * (half + gap * per_point) for gap in _GAPS)])
        reach = half + _CLEARANCE * per_point
        boxes = shapely.box(*(centre + offsets - reach).T, *(centre + offsets + reach).T)
        is_free = shapely.within(boxes, frame) & ~shapely.intersects(boxes[:, None], taken).any(axis=1)
        best = int(np.argmax(is_free))
        taken.append(boxes[best])
        text.set_position(tuple(axes.transData.inverted().transform(centre + offsets[best])))
        if best:
            leader = shapely.get_coordinates(shapely.shortest_line(shapely.Point(centre), boxes[best]))
            axes.plot(
                *axes.transData.inverted().transform(leader).T,
                ".-",
                color="0.15",
                linewidth=0.6,
                markersize=2.5,
                markevery=[0],
            )
