"""The summary: a run's numbers as plain data, in SI and kelvin."""

from dataclasses import asdict
from typing import Any

import numpy as np

from cht.case.findings.cautions import cautions
from cht.case.findings.effectiveness import cooling_effectiveness
from cht.case.findings.fins import fins
from cht.case.findings.totals import coolant_flow, region_mass
from cht.case.solving.history import History
from cht.case.solving.solution import Solution
from cht.fluid import DuctSolution, PassageSolution
from cht.fluid.duct_flow import DuctFlow
from cht.fluid.profile import turbulent_share
from cht.mesh import quality
from cht.mesh.relax import Relaxation
from cht.solid import SolidSolution

FORMAT = 1


def summarise(solution: Solution) -> dict[str, Any]:
    setup, exchange = solution.setup, solution.exchange
    summary: dict[str, Any] = {"format": FORMAT, "title": setup.case.title, "geometry": setup.case.geometry}
    if solution.solid is not None and solution.meshing is not None:
        mesh = solution.solid.mesh
        summary["mesh"] = mesh_summary(solution.meshing)
        summary["mesh"]["estimated_error"] = solution.mesh_estimate.worst
        summary["mesh"]["nodes"] = len(mesh.points)
        summary |= _solid(solution, solution.solid)
        summary["insulated_length"] = float(mesh.lengths(mesh.surface[solution.layout.insulated]).sum())
    else:
        summary |= {"regions": {}, "boundaries": {}, "contacts": {}}
    summary["channels"] = {
        name: _channel(channel) | _against_smooth(solution, name) for name, channel in solution.ducts.items()
    }
    summary["passages"] = {name: _passage(passage) for name, passage in solution.passages.items()}
    summary["coolant_flow"] = coolant_flow(solution)
    readings = solution.temperature_at(np.array(list(setup.probes.values()))).tolist() if setup.probes else []
    summary["probes"] = dict(zip(setup.probes, readings, strict=True))
    summary["measurements"] = {}
    for name, measured in setup.measurements.items():
        error = solution.at_measurements(name) - measured.temperature
        summary["measurements"][name] = {
            "rms": float(np.sqrt(np.mean(error**2))),
            "bias": float(error.mean()),
            "max": float(np.abs(error).max()),
        }
    residuals = [] if exchange is None else list(exchange.residuals)
    summary["coupling"] = {"iterations": len(residuals), "residuals": residuals}
    if solution.history is not None:
        summary |= _transient(solution, solution.history)
    return summary | {"heat_balance": solution.heat_balance, "warnings": cautions(solution)}


def mesh_summary(meshing: Relaxation) -> dict[str, Any]:
    return {
        "nodes": len(meshing.mesh.points),
        "triangles": len(meshing.mesh.triangles),
        "area": float(meshing.mesh.areas.sum()),
        **asdict(quality(meshing.mesh)),
        **({"outside_coatings": asdict(quality(meshing.mesh, with_layers=False))} if meshing.mesh.layers else {}),
        "lloyd_iterations": len(meshing.movement),
        "before_lloyd": asdict(meshing.history[0]),
    }


def _solid(solution: Solution, solid: SolidSolution) -> dict[str, Any]:
    mesh, temperature = solid.mesh, solid.temperature

    def spread(values: Any, mean: float) -> dict[str, Any]:
        return {"max": float(values.max()), "min": float(values.min()), "mean": mean}

    regions = {
        name: spread(temperature[mesh.nodes_of(name)], solid.mean(mesh.region == index))
        for index, name in enumerate(mesh.region_names)
    }
    masses = {name: region_mass(solution, solid, name) for name in regions}
    for name, region in regions.items():
        region |= {"volume": float(solid.system.diffusion.volumes[mesh.in_region(name)].sum()), "mass": masses[name]}
    for name, heat in solid.source_heat.items():
        regions[name]["source_heat"] = heat
    for name in solution.setup.cylinders:
        regions[name]["fins"] = [asdict(fin) for fin in fins(solution, name)]
    contacts = {
        name: {
            "heat": -float(term.cell_heat(temperature).sum()),
            "max_jump": float(np.abs(term.hats @ temperature).max()),
            "area": float(solid.measure(term.cells).sum()),
        }
        for name, term in solid.system.contacts.items()
    }
    boundaries = {}
    for name, heat in solid.boundary_heat.items():
        edges = mesh.surface[solid.system.claims[name]]
        area = float(solid.measure(edges).sum())
        boundaries[name] = {"heat_in": heat, **spread(temperature[edges], solid.surface_mean(edges)), "area": area}
        boundaries[name]["surface_max"] = float(solid.face_temperature(name).max())
        boundaries[name] |= solution.setup.surfaces[name].worked_out
        if (cooling := cooling_effectiveness(solution, name)) is not None:
            boundaries[name]["cooling_effectiveness"] = {
                "mean": cooling.mean,
                "worst": float(cooling.values.min()),
                "worst_at": cooling.points.reshape(-1, 2)[np.argmin(cooling.values)].tolist(),
                "coolant_temperature": cooling.coolant,
            }
    whole = spread(temperature, solid.mean()) | {"max_at": mesh.points[np.argmax(temperature)].tolist()}
    return {
        "temperature": whole,
        "volume": float(solid.system.diffusion.volumes.sum()),
        "mass": None if None in masses.values() else sum(filter(None, masses.values())),
        "regions": regions,
        "boundaries": boundaries,
        "contacts": contacts,
    }


def _transient(solution: Solution, history: History) -> dict[str, Any]:
    series, energy = history.series, history.last.energy
    received: dict[str, dict[str, float]] = {"boundaries": {}, "regions": {}, "channels": {}, "passages": {}}
    for key, heat in energy.received:
        table, name = key.split(".", 1)
        received[table][name] = received[table].get(name, 0.0) + heat
    found: dict[str, Any] = {
        "time": {"end": history.last.time, "steps": history.steps, "factorisations": history.last.factorisations},
        "energy": {"stored": energy.stored, **received},
        "history": {key: series[key] for key in ("time", "max", "mean", "min") if key in series},
    }
    found["time"]["coupling_iterations"] = history.iterations
    found["history"]["probes"] = {name: series[f"probes.{name}"] for name in solution.setup.probes}
    if solution.solid is not None:
        place = solution.solid.mesh.points[np.argmax(history.hottest)].tolist()
        found["peak"] = {"temperature": float(history.hottest.max()), "time": history.peak.time, "at": place}
    return found


def _channel(channel: DuctSolution) -> dict[str, Any]:
    share = turbulent_share(channel.duct, channel.local_reynolds)
    regime = "turbulent" if share.min() == 1 else "transitional" if share.any() else "laminar"
    return {
        "heat": channel.heat,
        "inlet_heat": channel.inlet_heat if channel.duct.inlet == "fixed" else 0.0,
        "inlet_temperature": channel.inlet_temperature,
        "outlet_temperature": channel.outlet_temperature,
        "mass_flow": channel.mass_flow,
        "reynolds": channel.reynolds,
        "flow": regime if channel.duct.flow == "auto" else channel.duct.flow,
        "mach": channel.mach,
        "pressure_drop": channel.pressure_drop,
        "nusselt_downstream": channel.nusselt_downstream,
        "nusselt_mean": channel.nusselt_mean,
        "cells": list(channel.grid.cells),
        "y_plus": channel.flow.y_plus or None,
    } | ({} if channel.developing is None else _developing(channel.developing) | {"heat_error": channel.heat_error})


def _developing(flow: DuctFlow) -> dict[str, Any]:
    return {
        "separations": [asdict(bubble) for bubble in flow.separations],
        "solver": {
            "method": flow.duct.solver.method,
            "cells": list(flow.field.problem.cells),
            "iterations": len(flow.field.residuals),
            "residual": flow.field.residuals[-1],
            "grid_error": flow.grid_error,
        },
    }


def _against_smooth(solution: Solution, name: str) -> dict[str, Any]:
    ribbed, smooth = solution.ducts[name], solution.without_ribs_of(name)
    if smooth is None:
        return {}
    assert smooth.solid is not None
    found: dict[str, Any] = {"smooth": {"max_temperature": float(smooth.solid.temperature.max())}}
    for key, ratio in (("heat", "heat"), ("nusselt_mean", "nusselt"), ("pressure_drop", "pressure_drop")):
        with_ribs, without = getattr(ribbed, key), getattr(smooth.ducts[name], key)
        # Where nothing is heated, the heat is round-off.
        is_defined = None not in (with_ribs, without, ribbed.nusselt_mean if key == "heat" else 0) and without != 0
        found["smooth"][key], found[f"{ratio}_ratio"] = without, with_ribs / without if is_defined else None
    return found


def _passage(solved: PassageSolution) -> dict[str, Any]:
    keys = (
        *("heat", "h", "nusselt", "reynolds", "prandtl", "mach", "mass_flow"),
        *("inlet_temperature", "bulk_temperature", "outlet_temperature", "pressure_drop", "pressure_gradient"),
    )
    return {key: getattr(solved, key) for key in keys} | {
        "wall_mean": solved.mean_wall_temperature,
        "wall_max": float(solved.wall_temperature.max()),
        "flow_area": solved.passage.shape.area,
        "hydraulic_diameter": solved.passage.hydraulic_diameter,
    }
