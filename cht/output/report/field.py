"""Metal and coolant as one set of triangles, packed for viewer.js."""

from base64 import b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from cht.arrays import Floats, Ints
from cht.case.solving.solution import Solution
from cht.fluid import DuctSolution
from cht.output.cells import hole_triangles, open_quads
from cht.output.thinning import thinned_grid, thinned_triangles
from cht.solid import SolidSolution


@dataclass(frozen=True, eq=False)
class _Part:
    name: str
    points: Floats
    temperature: Floats
    triangles: Ints


def field_data(solution: Solution) -> dict[str, Any]:
    """In the user's units. Places and values are counted from an `origin` and a `datum`, to suit single precision."""
    units, solid = solution.setup.units, solution.solid
    parts = [_channel(name, channel) for name, channel in solution.ducts.items()]
    for name, solved in solution.passages.items():
        points, triangles = hole_triangles(solved.passage)
        parts.append(_Part(f"passage {name}, bulk", points, np.full(len(points), solved.bulk_temperature), triangles))
    parts += [] if solid is None else _regions(solid)
    starts = np.cumsum([0, *(len(part.points) for part in parts)])
    points = np.concatenate([part.points for part in parts]) / units.metres
    values = np.concatenate([part.temperature for part in parts]) - units.zero
    origin, datum = points.min(axis=0), float(values.min())
    data = {
        "origin": origin.tolist(),
        "datum": datum,
        "points": _packed(points - origin, "<f4"),
        "values": _packed(values - datum, "<f4"),
        "triangles": _packed(np.concatenate([part.triangles + starts[k] for k, part in enumerate(parts)]), "<u4"),
        "parts": [{"name": part.name, "triangles": len(part.triangles)} for part in parts],
        "lines": "",
        "hotSpot": None,
        "length": units.length,
        "degrees": units.temperature,
    }
    if solid is not None:
        mesh = solid.mesh
        data["lines"] = _packed(mesh.points[np.concatenate([mesh.surface, mesh.joints])] / units.metres - origin, "<f4")
        data["hotSpot"] = (mesh.points[np.argmax(solid.temperature)] / units.metres - origin).tolist()
    return data


def _packed(values: ArrayLike, kind: str) -> str:
    return b64encode(np.asarray(values).astype(kind).tobytes()).decode()


def _regions(solid: SolidSolution) -> Iterator[_Part]:
    mesh, (shown, region) = solid.mesh, thinned_triangles(solid)
    for index, name in enumerate(mesh.region_names):
        nodes, triangles = np.unique(shown[region == index], return_inverse=True)
        yield _Part(name, mesh.points[nodes], solid.temperature[nodes], triangles.reshape(-1, 3))


def _channel(name: str, channel: DuctSolution) -> _Part:
    along, across, is_open = thinned_grid(channel.grid)
    triangles = open_quads(is_open)[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)
    points, temperature = channel.duct.to_plane(along, across), channel.temperature_at(along, across)
    return _Part(f"channel {name}", points.reshape(-1, 2), temperature.ravel(), triangles)
