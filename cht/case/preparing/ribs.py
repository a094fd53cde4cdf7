"""A channel's ribs as regions of the solid."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely

from cht.errors import InputError
from cht.fluid import Duct
from cht.fluid.duct import Side
from cht.geometry import Section, Shape, polygon

_SMALLEST = 1e-4
"""As a share of the section's size."""


@dataclass(frozen=True, eq=False)
class RibRegion:
    """Those of a `channel`'s ribs that stand on one `base` region."""

    channel: str
    base: str
    shape: Shape


def rib_regions(smooth: Section, ducts: Mapping[str, Duct]) -> dict[str, RibRegion]:
    """Each is named "CHANNEL-ribs", or "CHANNEL-ribs-REGION" if the channel's ribs stand on several."""
    found: dict[str, RibRegion] = {}
    for name, duct in ducts.items():
        key, by_base = f"channels.{name}.ribs", dict[str, list[Shape]]()
        if duct.ribs is not None and (size := min(duct.ribs.height, duct.ribs.width)) < _SMALLEST * smooth.extent:
            message = "ribs of {length} are too small to mesh in this section. Make them at least {length}."
            raise InputError(message, key, lengths=(size, _SMALLEST * smooth.extent))
        for side in duct.sides if duct.ribs else ():
            for base, corners in zip(_bases(smooth, duct, side, key), duct.rib_corners(side), strict=True):
                by_base.setdefault(base, []).append(polygon(duct.to_plane(*corners.T)))
        for base, (first, *others) in by_base.items():
            region = f"{name}-ribs{f'-{base}' if len(by_base) > 1 else ''}".replace(".", "-")
            if region in (*smooth.regions, *smooth.holes, *found):
                raise InputError(f"they become the region '{region}', and that name is taken. Rename the other.", key)
            found[region] = RibRegion(name, base, replace(first, others=tuple(others)))
    return found


def _bases(smooth: Section, duct: Duct, side: Side, key: str) -> list[str]:
    """The region that lies under most of each rib."""
    spans, slack, names = duct.rib_spans(side), 4 * smooth.tolerance, list(smooth.regions)
    feet = shapely.linestrings(duct.to_plane(spans, duct.offset(side) + (slack if side == "left" else -slack)))
    covered = np.array([shapely.length(shapely.intersection(feet, smooth.region_polygon(name))) for name in names])
    if len(loose := np.flatnonzero(covered.sum(axis=0) < spans[:, 1] - spans[:, 0] - slack)):
        has_wall = covered.any() or duct.axis_side is not None
        raise InputError(
            f"rib {loose[0] + 1} on the {side} wall, at {{at}}, does not stand wholly on the solid. Change first, "
            f"pitch or count{'' if has_wall else ', or give `walls` the side that touches solid'}.",
            key,
            duct.to_plane(spans[loose[0]].mean(), duct.offset(side)),
        )
    return [names[k] for k in np.argmax(covered, axis=0)]
