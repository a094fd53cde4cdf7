"""Which figures a run draws. Matplotlib is imported only when this module is."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from cht.case.preparing.setup import Setup
from cht.case.solving.layout import Layout
from cht.case.solving.solution import Solution
from cht.mesh.relax import Relaxation
from cht.output.names import file_names
from cht.output.plots import circuits, fields, flows, geometry, histories, lines, meshes
from cht.output.plots.style import STYLE, when

_FINE_DPI = 360


@contextmanager
def drawing() -> Iterator[None]:
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        # A name may have letters that the font lacks, or be too long to lay out. Neither is worth a Python warning.
        warnings.filterwarnings(
            "ignore", "Glyph .* missing|Matplotlib currently does not|constrained_layout not applied"
        )
        yield


def write_figures(solution: Solution, folder: Path) -> None:
    with drawing():
        fields.temperature(solution).savefig(folder / "temperature.png")
        for name, safe in file_names(solution.ducts).items():
            fields.channel(solution, name).savefig(folder / f"channel-{safe}.png")
            lines.channel_walls(solution, name).savefig(folder / f"walls-{safe}.png")
            if solution.ducts[name].developing is not None:
                flows.streamlines(solution, name).savefig(folder / f"streamlines-{safe}.png")
                flows.along_walls(solution, name).savefig(folder / f"flow-{safe}.png")
        if circuits.has_circuit(solution):
            circuits.circuits(solution).savefig(folder / "circuit.png")
        for name, safe in file_names(solution.setup.surfaces).items():
            lines.boundary(solution, name).savefig(folder / f"boundary-{safe}.png")
        for stem, figure in measurement_figures(solution).items():
            figure.savefig(folder / f"{stem}.png")
        if solution.history is not None:
            histories.history(solution, solution.history).savefig(folder / "history.png")
        if solution.exchange is not None:
            figure = lines.coupling(solution.exchange, solution.setup.settings, when(solution))
            figure.savefig(folder / "coupling.png")


def measurement_figures(solution: Solution) -> dict[str, Figure]:
    tables = solution.setup.measurements
    return {
        f"measurements-{safe}": (lines if tables[name].times is None else histories).measurements(solution, name)
        for name, safe in file_names(tables).items()
    }


def write_geometry(layout: Layout, path: Path) -> None:
    with drawing():
        geometry.conditions(layout).savefig(path)


def write_mesh_figures(setup: Setup, meshing: Relaxation, folder: Path) -> None:
    with drawing():
        meshes.triangles(setup, meshing.mesh).savefig(folder / "mesh.png", dpi=_FINE_DPI)
        meshes.voronoi(setup, meshing.mesh).savefig(folder / "voronoi.png", dpi=_FINE_DPI)
        if setup.sizes is not None or setup.lloyd:
            meshes.convergence(meshing).savefig(folder / "lloyd.png")
