"""Distributions along boundaries and channels, as columns in SI and kelvin, and as CSV files."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np

from cht.arrays import Floats, midpoints
from cht.case.findings.effectiveness import cooling_effectiveness
from cht.case.solving.solution import Solution
from cht.fluid import DuctSolution, PassageSolution
from cht.fluid.duct import SIDES, Side
from cht.geometry.chains import chains
from cht.geometry.tracks import Perimeter, locate_on
from cht.output.names import file_names

Columns = dict[str, Floats]
_ON_WALLS = "temperature", "flux", "h", "nusselt", "area"


def boundary_columns(solution: Solution, name: str) -> Columns:
    """One row for the middle of each edge, in order of s round each shape. `part` numbers the unbroken runs."""
    assert solution.solid is not None
    solid, mesh = solution.solid, solution.solid.mesh
    edges = mesh.surface[solid.system.claims[name]]
    middles, area = mesh.points[edges].mean(axis=1), solid.measure(edges)
    shape, s, _ = locate_on(solution.setup.surfaces[name].site.rulers, middles)
    run = np.empty(len(edges))
    for number, members in enumerate(chains(edges)):
        run[members] = number
    order = np.lexsort((s, shape))
    columns = {
        "s": s,
        "x": middles[:, 0],
        "y": middles[:, 1],
        "temperature": solid.temperature[edges].mean(axis=1),
        "flux": solid.edge_heat[name] / np.where(area > 0, area, np.inf),
        "area": area,
    }
    if solution.setup.surfaces[name].boundary.resistance:
        columns["surface_temperature"] = solid.face_temperature(name).mean(axis=1)
    if (cooling := cooling_effectiveness(solution, name)) is not None:
        columns["cooling_effectiveness"] = cooling.values.mean(axis=1)
    # A run that is interrupted in s, by the origin or by another boundary, counts as two.
    lengths = mesh.lengths(edges)[order]
    broken = (np.diff(run[order]) != 0) | (np.abs(np.diff(s[order])) > lengths[1:] + lengths[:-1])
    return {"part": np.cumsum([0.0, *broken]), **{title: values[order] for title, values in columns.items()}}


def channel_columns(channel: DuctSolution) -> Columns:
    """One row for each column of cells, from the inlet. x and y are on the centre line."""
    walls = {side: channel.wall(side) for side in SIDES}
    distance = walls["left"].distance
    x, y = channel.duct.to_plane(distance, 0.0).T
    columns = {"s": distance, "x": x, "y": y, "bulk_temperature": channel.bulk_temperature}
    for side, wall in walls.items():
        columns |= {f"{side}_{title}": getattr(wall, title) for title in _ON_WALLS}
    columns["pressure"] = midpoints(channel.flow.pressure)
    return columns | {f"{side}_friction": channel.friction(side) for side in SIDES}


def wall_columns(channel: DuctSolution, side: Side) -> Columns:
    """One row for each face of a ribbed wall, as the coolant passes them. `height` is above the smooth wall."""
    wall, (along, across) = channel.surface(side), midpoints(channel.grid.path(side)).T
    x, y = channel.duct.to_plane(along, across).T
    columns = {"s": along, "height": np.abs(across - channel.duct.offset(side)), "x": x, "y": y}
    return columns | {title: getattr(wall, title) for title in _ON_WALLS}


def passage_columns(solved: PassageSolution) -> Columns:
    """One row for the middle of each edge, in order of s round the hole."""
    shape, middles = solved.passage.shape, solved.faces.mean(axis=1)
    s = Perimeter(shape).locate(middles)[0]
    columns = {"s": s, "x": middles[:, 0], "y": middles[:, 1], "temperature": solved.wall_temperature}
    columns |= {"flux": solved.face_heat / solved.areas, "area": solved.areas}
    return {title: values[np.argsort(s)] for title, values in columns.items()}


def measurement_columns(solution: Solution, name: str) -> Columns:
    measured = solution.setup.measurements[name]
    (x, y), computed = measured.points.T, solution.at_measurements(name)
    return {
        "x": x,
        "y": y,
        **({} if measured.times is None else {"t": measured.times}),
        "measured": measured.temperature,
        "computed": computed,
        "error": computed - measured.temperature,
    }


def write_tables(solution: Solution, folder: Path) -> None:
    for name, safe in file_names(solution.setup.surfaces).items():
        _write_csv(folder / f"boundary-{safe}.csv", boundary_columns(solution, name))
    for name, safe in file_names(solution.ducts).items():
        _write_csv(folder / f"channel-{safe}.csv", channel_columns(channel := solution.ducts[name]))
        for side in (side for side in SIDES if len(channel.duct.rib_spans(side))):
            _write_csv(folder / f"ribs-{safe}-{side}.csv", wall_columns(channel, side))
    for name, safe in file_names(solution.passages).items():
        _write_csv(folder / f"passage-{safe}.csv", passage_columns(solution.passages[name]))
    for name, safe in file_names(solution.setup.measurements).items():
        _write_csv(folder / f"measurements-{safe}.csv", measurement_columns(solution, name))


def csv_row(values: Iterable[float]) -> str:
    return ",".join(f"{value:.10g}" for value in values) + "\n"


def _write_csv(path: Path, columns: Columns) -> None:
    rows = np.column_stack(list(columns.values())).tolist()
    path.write_text(",".join(columns) + "\n" + "".join(map(csv_row, rows)), encoding="utf-8")
