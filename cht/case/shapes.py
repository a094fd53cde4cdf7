"""From a case's shapes to its section, in metres."""

from collections.abc import Mapping
from itertools import combinations

from cht.case import model
from cht.case.scope import Scope
from cht.errors import InputError, blame
from cht.fluid import Duct
from cht.geometry import Section, Shape, circle, cut_section, polygon, profile, read_points, rectangle


def make_section(scope: Scope, ducts: Mapping[str, Duct]) -> Section | None:
    """None for a case of channels alone."""
    case = scope.case
    channels = {name: duct.shape for name, duct in ducts.items()}
    for (a, first), (b, second) in combinations(channels.items(), 2):
        shared = first.polygon.intersection(second.polygon)
        if shared.area > 1e-4 * min(first.polygon.area, second.polygon.area):
            place = shared.centroid.x, shared.centroid.y
            raise InputError(f"it overlaps channels.{a} near {{at}}. Move them apart.", f"channels.{b}", place)
    if not case.regions:
        if case.holes or case.boundaries or not ducts:
            raise InputError("the case has no region. Add a [regions.NAME] with a material and a shape.", "regions")
        return None
    order = sorted(case.regions, key=lambda name: scope.number(case.regions[name].priority, f"regions.{name}.priority"))
    regions = {name: _shape(scope, case.regions[name], f"regions.{name}") for name in order}
    holes = {name: _shape(scope, hole, f"holes.{name}") for name, hole in case.holes.items()}
    return cut_section(regions, holes, channels)


def _shape(scope: Scope, given: model.Shaped, key: str) -> Shape:
    kind = next(kind for kind in ("rectangle", "circle", "polygon", "profile") if getattr(given, kind) is not None)
    with blame(f"{key}.{kind}"):
        try:
            shape = _as_drawn(scope, given, f"{key}.{kind}")
        except InputError as error:
            # The place is in the shape's own coordinates, which is where the user will look for it.
            error.locate(lambda at: f"({at[0]:.6g}, {at[1]:.6g})")
            raise
    scale = scope.positive(given.scale, f"{key}.scale") * scope.units.metres
    return shape.placed(scale, scope.number(given.rotate, f"{key}.rotate"), scope.point(given.move, f"{key}.move"))


def _as_drawn(scope: Scope, given: model.Shaped, key: str) -> Shape:
    if given.rectangle is not None:
        return rectangle(*scope.rows(given.rectangle, key))
    if given.circle is not None:
        center = scope.rows([given.circle.center], f"{key}.center")[0]
        return circle(center, scope.positive(given.circle.radius, f"{key}.radius"))
    source = given.profile if given.polygon is None else given.polygon
    assert source is not None
    points = read_points(scope.path(source)) if isinstance(source, str) else scope.rows(source, key)
    return profile(points) if given.polygon is None else polygon(points, given.edges)
