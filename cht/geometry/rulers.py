"""The tracks and perimeters that measure along the named parts of a section."""

from collections.abc import Collection

from cht.arrays import Point
from cht.geometry.coatings import ENDS
from cht.geometry.section import VOID, Section, surface_runs
from cht.geometry.shapes import Shape
from cht.geometry.tracks import Perimeter, Track


def tracks_on(section: Section, names: Collection[str]) -> list[Track]:
    """The unbroken runs of surface that answer to these names.

    A shape that is named whole gives its whole closed outline, so data join across a slot that cuts it.
    """
    shapes = {**section.regions, **section.holes}
    whole: dict[Shape, Track] = {}
    partial = []
    for run in surface_runs([edge for edge in section.edges if edge.names.intersection(names)]):
        shared = [name for name in names if name in shapes and all(name in edge.names for edge in run)]
        if shared:
            place, (loop, *others) = run[0].curve.polyline[:1], shapes[shared[0]].loops
            if others:
                loop = min([loop, *others], key=lambda loop: Track.round(loop).locate(place)[1][0])
        if shared and not (shared[0] in section.layers and ENDS in loop.sides):
            whole[loop] = Track.round(loop)
        else:
            senses = [1 if edge.right == VOID else -1 for edge in run]
            partial.append(Track.along([edge.curve for edge in run], senses, run[0].ends[0] == run[-1].ends[1]))
    return [*whole.values(), *partial]


def perimeters_on(section: Section, names: Collection[str], origin: Point | None = None) -> dict[str, Perimeter]:
    """One for each loop of each shape that these names take in, whole or by its sides."""
    by_owner: dict[str, list[Perimeter]] = {}
    for loop in section.loops:
        if chosen := tuple(k for k, own in enumerate(loop.names) if not set(own).isdisjoint(names)):
            by_owner.setdefault(loop.owner, []).append(Perimeter(loop.shape, chosen, origin))
    return {
        owner if len(rulers) == 1 else f"{owner} {k}": ruler
        for owner, rulers in by_owner.items()
        for k, ruler in enumerate(rulers, 1)
    }
