"""VTU files for the solid and each coolant, in metres, and the collection that opens them together."""

import os
from collections.abc import Callable, Mapping
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from cht.arrays import Floats, Ints
from cht.case.solving.solution import Solution
from cht.coupling import Conjugate
from cht.fluid import DuctSolution, PassageSolution
from cht.output.cells import hole_triangles, open_quads
from cht.output.names import file_names
from cht.output.revolve import Revolved, cutaway, whole_body
from cht.output.vtu import write_vtu
from cht.solid import SolidSolution

_PVD_HEAD = '<?xml version="1.0" encoding="utf-8"?>\n<VTKFile type="Collection" version="0.1">\n  <Collection>\n'
_PVD_TAIL = "  </Collection>\n</VTKFile>\n"


class Collection:
    """A .pvd file that is whole after each instant is added."""

    def __init__(self, path: Path) -> None:
        self._path = path
        path.write_bytes((_PVD_HEAD + _PVD_TAIL).encode())

    def add(self, time: float, files: Mapping[str, str]) -> None:
        """`files` gives each part's path from the collection's folder."""
        lines = [
            f'    <DataSet timestep="{time:.14g}" part="{index}" name="{part}" file="{file}" />\n'
            for index, (part, file) in enumerate(files.items())
        ]
        with self._path.open("r+b") as stream:
            stream.seek(-len(_PVD_TAIL), os.SEEK_END)
            stream.write(("".join(lines) + _PVD_TAIL).encode())


def part_writers(found: Conjugate) -> dict[str, Callable[[Path], None]]:
    """The section's parts have the same arrays, so ParaView colours them as one. Coolants number on from regions."""
    parts: dict[str, Callable[[Path], None]] = {}
    if (solid := found.solid) is not None:
        parts["solid"] = partial(_write_solid, solid)
        if solid.system.problem.axisymmetric:
            parts["cutaway"] = lambda path: _write_revolved(
                solid, cutaway(solid.mesh, solid.system.problem.on_axis), path
            )
    numbers = count(len(solid.mesh.region_names) if solid else 0)
    for name, safe in file_names(found.ducts).items():
        parts[f"channel-{safe}"] = partial(_write_channel, found.ducts[name], next(numbers))
    for name, safe in file_names(found.passages).items():
        parts[f"passage-{safe}"] = partial(_write_passage, found.passages[name], next(numbers))
    return parts


def write_paraview(solution: Solution, folder: Path) -> None:
    """The last instant. A transient run's collection is written as it goes."""
    parts = part_writers(solution)
    for part, write in parts.items():
        write(folder / f"{part}.vtu")
    if solution.solid is not None and solution.setup.is_axisymmetric:
        _write_revolved(solution.solid, whole_body(solution.solid.mesh), folder / "revolved.vtu")
    if solution.history is None:
        Collection(folder / "result.pvd").add(0, {part: f"{part}.vtu" for part in parts})


def _write_solid(solid: SolidSolution, path: Path) -> None:
    mesh, flux = solid.mesh, _in_space(solid.heat_flux)
    on_cells = {"heat_flux": flux, "velocity": np.zeros_like(flux), "region": mesh.region}
    _write(path, mesh.points, mesh.triangles, {"temperature": solid.temperature}, on_cells)


def _write_revolved(solid: SolidSolution, body: Revolved, path: Path) -> None:
    """With few arrays and in single precision, since it is large and only for looking at."""
    on_points = {"temperature": solid.temperature[body.node].astype(np.float32)}
    on_cells = {"region": solid.mesh.region[body.triangle].astype(np.int16)}
    write_vtu(path, body.points.astype(np.float32), body.kind, body.cells, on_points, on_cells)


def _write_channel(channel: DuctSolution, region: int, path: Path) -> None:
    along, across, is_open = channel.grid.along, channel.grid.across, channel.grid.is_open
    points, quads = channel.duct.to_plane(along[:, None], across), open_quads(is_open)
    on_points = {"temperature": channel.temperature_at(along[:, None], across)}
    if (flow := channel.developing) is not None:
        on_points |= {name: getattr(flow, name)(along, across) for name in ("pressure", "stream_function", "vorticity")}
    on_cells = {
        "heat_flux": _in_space(channel.heat_flux[is_open]),
        "velocity": _in_space(channel.velocity[is_open]),
        "region": np.full(len(quads), region),
    }
    used, quads = np.unique(quads, return_inverse=True)
    on_points = {name: values.ravel()[used] for name, values in on_points.items()}
    _write(path, points.reshape(-1, 2)[used], quads.reshape(-1, 4), on_points, on_cells)


def _write_passage(solved: PassageSolution, region: int, path: Path) -> None:
    """The hole, filled with its bulk temperature and its mean velocity."""
    points, triangles = hole_triangles(solved.passage)
    on_cells = {
        "heat_flux": np.zeros((len(triangles), 3)),
        "velocity": np.tile([0.0, 0.0, solved.velocity], (len(triangles), 1)),
        "region": np.full(len(triangles), region),
    }
    temperature = np.full(len(points), solved.bulk_temperature)
    _write(path, points, triangles, {"temperature": temperature}, on_cells)


def _write(path: Path, points: Floats, cells: Ints, on_points: dict[str, Any], on_cells: dict[str, Any]) -> None:
    write_vtu(path, _in_space(points), "triangle" if cells.shape[1] == 3 else "quad", cells, on_points, on_cells)


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors.reshape(-1, 2), ((0, 0), (0, 1)))
