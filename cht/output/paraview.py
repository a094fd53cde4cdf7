"""VTU files for the solid and each channel, in metres, and the collection that opens them together."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy as np

from cht.arrays import Floats, Ints
from cht.case.solution import Solution
from cht.fluid import DuctSolution
from cht.mesh import Mesh
from cht.mesh.quality import radius_ratios
from cht.output.folder import file_names
from cht.solid import SolidSolution


def write_paraview(solution: Solution, folder: Path) -> None:
    """Every part has the same arrays, so that ParaView colours them as one. Channels number on from the regions."""
    parts = []
    regions = 0
    if solution.solid is not None:
        _write_solid(solution.solid, folder / "solid.vtu")
        parts.append("solid")
        regions = len(solution.solid.mesh.region_names)
    for number, (name, safe) in enumerate(file_names(solution.channels).items(), regions):
        _write_channel(solution.channels[name], number, folder / f"channel-{safe}.vtu")
        parts.append(f"channel-{safe}")

    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    collection = ElementTree.SubElement(root, "Collection")
    for index, part in enumerate(parts):
        ElementTree.SubElement(collection, "DataSet", timestep="0", part=str(index), name=part, file=f"{part}.vtu")
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(folder / "result.pvd", encoding="utf-8", xml_declaration=True)


def write_mesh(mesh: Mesh, path: Path) -> None:
    _write(path, mesh.points, mesh.triangles, {}, {"region": mesh.region, "quality": radius_ratios(mesh.corners)})


def _write_solid(solid: SolidSolution, path: Path) -> None:
    mesh, flux = solid.mesh, _in_space(solid.heat_flux)
    on_cells = {"heat_flux": flux, "velocity": np.zeros_like(flux), "region": mesh.region}
    _write(path, mesh.points, mesh.triangles, {"temperature": solid.temperature}, on_cells)


def _write_channel(channel: DuctSolution, region: int, path: Path) -> None:
    along, across = channel.grid.along[:, None], channel.grid.across
    points = channel.duct.to_plane(along, across)
    node = np.arange(points[..., 0].size).reshape(points.shape[:2])
    quads = np.stack([node[:-1, :-1], node[1:, :-1], node[1:, 1:], node[:-1, 1:]], axis=-1).reshape(-1, 4)
    velocity = np.broadcast_to(channel.velocity[:, None] * channel.duct.direction, (*channel.grid.cells, 2))
    on_cells = {
        "heat_flux": _in_space(channel.heat_flux),
        "velocity": _in_space(velocity),
        "region": np.full(len(quads), region),
    }
    _write(path, points, quads, {"temperature": channel.temperature_at(along, across).ravel()}, on_cells)


def _write(path: Path, points: Floats, cells: Ints, on_points: dict[str, Any], on_cells: dict[str, Any]) -> None:
    blocks = [("triangle" if cells.shape[1] == 3 else "quad", cells)]
    cell_data = {name: [values] for name, values in on_cells.items()}
    meshio.Mesh(_in_space(points), blocks, on_points, cell_data).write(path, file_format="vtu", compression=None)


def _in_space(vectors: Floats) -> Floats:
    return np.pad(vectors.reshape(-1, 2), ((0, 0), (0, 1)))
