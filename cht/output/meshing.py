"""Mesh a case without solving it, and save the mesh with a list of its names."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from cht.arrays import Ints
from cht.case.model import Case
from cht.case.preparing.scope import UnitSystem
from cht.case.preparing.setup import places_in_units, set_up
from cht.case.solving.run import make_mesh
from cht.mesh import Mesh, write_mesh
from cht.mesh.files.export import EXPORTED
from cht.output.folder import MESH_SUMMARY, Run, write_json
from cht.output.summary import FORMAT, mesh_summary


def save_mesh(case: Case, units: UnitSystem, folder: Path, plots: bool = True) -> dict[str, Any]:
    """Gives the summary. If the `units` name no length, the files do not claim to be in metres."""
    with places_in_units(units):
        setup = replace(set_up(case), units=units)
        meshing = make_mesh(setup)
    mesh = meshing.mesh
    summary = {
        "format": FORMAT,
        "title": case.title,
        "mesh": mesh_summary(meshing),
        "regions": {name: _region(mesh, name) for name in mesh.region_names},
        "boundaries": {name: _side(mesh, mesh.boundaries[name]) for name in sorted(mesh.boundaries, key=_naturally)},
        "warnings": setup.warnings,
    }
    with Run(folder, MESH_SUMMARY, setup.files).replacing() as scratch:
        for suffix in EXPORTED:
            write_mesh(mesh, scratch / f"mesh{suffix}", is_in_metres=bool(units.length))
        if plots:
            from cht.output.plots.figures import write_mesh_figures

            write_mesh_figures(setup, meshing, scratch)
        write_json(scratch / MESH_SUMMARY, summary)
    return summary


def _naturally(name: str) -> str:
    """So that hole2 comes before hole10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)


def _region(mesh: Mesh, name: str) -> dict[str, Any]:
    areas = mesh.areas[mesh.in_region(name)]
    return {"triangles": len(areas), "area": float(areas.sum())}


def _side(mesh: Mesh, edges: Ints) -> dict[str, Any]:
    points = mesh.points[edges.ravel()]
    box = [points.min(axis=0).tolist(), points.max(axis=0).tolist()] if len(edges) else None
    return {"edges": len(edges), "length": float(mesh.lengths(edges).sum()), "box": box}
