"""The summary: a run's numbers as plain data, in SI and kelvin."""

from dataclasses import asdict
from typing import Any

import numpy as np

from cht.case.cautions import cautions
from cht.case.solution import Solution
from cht.fluid import DuctSolution
from cht.mesh import Relaxation
from cht.solid import SolidSolution

FORMAT = 1


def summarise(solution: Solution) -> dict[str, Any]:
    setup, exchange = solution.setup, solution.exchange
    summary: dict[str, Any] = {"format": FORMAT, "title": setup.case.title}
    if solution.solid is not None and solution.meshing is not None:
        mesh = solution.solid.mesh
        summary["mesh"] = mesh_summary(solution.meshing)
        summary["mesh"]["estimated_error"] = solution.mesh_estimate.worst
        summary |= _solid(solution.solid)
        summary["insulated_length"] = float(mesh.lengths(mesh.surface[solution.insulated]).sum())
    else:
        summary |= {"regions": {}, "boundaries": {}}
    summary["channels"] = {name: _channel(channel) for name, channel in solution.channels.items()}
    readings = solution.temperature_at(np.array(list(setup.probes.values()))).tolist() if setup.probes else []
    summary["probes"] = dict(zip(setup.probes, readings, strict=True))
    summary["measurements"] = {}
    for name, measured in setup.measurements.items():
        error = solution.temperature_at(measured.points) - measured.temperature
        summary["measurements"][name] = {
            "rms": float(np.sqrt(np.mean(error**2))),
            "bias": float(error.mean()),
            "max": float(np.abs(error).max()),
        }
    residuals = [] if exchange is None else list(exchange.residuals)
    summary["coupling"] = {"iterations": len(residuals), "residuals": residuals}
    return summary | {"heat_balance": solution.heat_balance, "warnings": cautions(solution)}


def mesh_summary(meshing: Relaxation) -> dict[str, Any]:
    return {
        "nodes": len(meshing.mesh.points),
        "triangles": len(meshing.mesh.triangles),
        **asdict(meshing.history[-1]),
        "lloyd_iterations": len(meshing.movement),
        "before_lloyd": asdict(meshing.history[0]),
    }


def _solid(solid: SolidSolution) -> dict[str, Any]:
    mesh, temperature = solid.mesh, solid.temperature

    def spread(values: Any, mean: float) -> dict[str, Any]:
        return {"max": float(values.max()), "min": float(values.min()), "mean": mean}

    regions = {
        name: spread(temperature[mesh.triangles[mesh.region == index]], solid.mean(mesh.region == index))
        for index, name in enumerate(mesh.region_names)
    }
    boundaries = {}
    for name, heat in solid.boundary_heat.items():
        edges = mesh.surface[solid.system.claims[name]]
        area = float(solid.measure(edges).sum())
        boundaries[name] = {"heat_in": heat, **spread(temperature[edges], solid.surface_mean(edges)), "area": area}
    whole = spread(temperature, solid.mean()) | {"max_at": mesh.points[np.argmax(temperature)].tolist()}
    return {"temperature": whole, "regions": regions, "boundaries": boundaries}


def _channel(channel: DuctSolution) -> dict[str, Any]:
    return {
        "heat": channel.heat,
        "inlet_heat": channel.inlet_heat if channel.duct.inlet == "fixed" else 0.0,
        "outlet_temperature": channel.outlet_temperature,
        "mass_flow": channel.duct.mass_flow,
        "reynolds": channel.duct.reynolds,
        "pressure_drop": channel.duct.pressure_drop,
        "nusselt_downstream": channel.nusselt_downstream,
        "cells": list(channel.grid.cells),
    }
