import numpy as np
import pytest
from exact import order
from exact.solids import ORDERS, STEEL, bar, convection, run

import cht
from cht.coupling import Timing, march
from cht.geometry import cut_section, rectangle
from cht.mesh import generate
from cht.properties import Material
from cht.solid import Conduction

WATER = {"water": {"density": 1000, "specific_heat": 4000, "conductivity": 0.6, "viscosity": 1e-3}}
DUCT = {"fluid": "water", "start": [0, 1.5], "end": [10, 1.5], "width": 0.5, "mean_velocity": 0.02, "cells": [12, 6]}


def cooled(time, inlet=300, gas=None, duct=(), **tables):
    return run(
        fluids=WATER,
        regions={"plate": bar(10, 3, initial_temperature=300)},
        channels={"duct": DUCT | {"inlet_temperature": inlet} | dict(duct)},
        boundaries={"gas": gas} if gas else {},
        mesh={"size": 1},
        time=time,
        **tables,
    ).summary


def test_under_a_ramp_the_outlet_lags_by_all_the_capacity_over_the_flow():
    summary = cooled({"end": 100}, inlet="300 + 0.5 * t")
    lag = (25e-6 * 4e6 + 5e-6 * 4e6) / (0.02 * 0.5e-3 * 4e6)
    assert summary["channels"]["duct"]["outlet_temperature"] == pytest.approx(300 + 0.5 * (100 - lag), abs=1e-3)


@pytest.mark.parametrize("scheme", ORDERS)
@pytest.mark.parametrize("exchange", ["robin", "flux"])
def test_energy_closes_over_a_coupled_transient(scheme, exchange):
    summary = cooled(
        {"end": 0.2, "step": 0.004 if scheme == "explicit" else 0.02, "scheme": scheme},
        inlet="300 + 100 * t",
        gas=convection("plate.top", 5000, 900, radiation={"emissivity": 0.5, "temperature": 900}),
        duct={"end": [12, 1.5], "walls": {"flux": "1e5 * t"}, "initial_temperature": 320},
        materials={"steel": STEEL | {"specific_heat": "350 + T / 2"}},
        coupling={"exchange": exchange},
    )
    energy = summary["energy"]
    assert energy["stored"] == pytest.approx(energy["boundaries"]["gas"] + energy["channels"]["duct"], rel=1e-6)
    assert summary["heat_balance"] < 1e-6


def test_a_leak_between_solid_and_coolant_shows_in_the_balance(monkeypatch):
    from cht.coupling import network

    transfer = network.transfer
    monkeypatch.setattr(network, "transfer", lambda *given, **named: 1.001 * transfer(*given, **named))
    assert cooled({"end": 2, "step": 0.5}, gas=convection("plate.top", 5000, 900))["heat_balance"] > 1e-5


@pytest.mark.parametrize("scheme", ["bdf2", "crank-nicolson"])
def test_coupling_keeps_the_second_order(scheme):
    outlets = [
        cooled({"end": 1, "step": step, "scheme": scheme}, "300 + 50 * t^3", coupling={"tolerance": 1e-7})["channels"][
            "duct"
        ]["outlet_temperature"]
        for step in 0.1 / 2 ** np.arange(4)
    ]
    assert order(np.abs(np.diff(outlets))) == pytest.approx(2, abs=0.15)


def test_a_long_run_ends_in_the_steady_state():
    gas = convection("plate.top", 5000, 900)
    late, steady = cooled({"end": 200}, gas=gas), cooled(None, gas=gas)
    assert late["temperature"]["max"] == pytest.approx(steady["temperature"]["max"], abs=1e-3)
    assert late["channels"]["duct"]["heat"] == pytest.approx(steady["channels"]["duct"]["heat"], rel=1e-5)


def test_a_channel_alone_delays_a_wave_by_its_length_over_its_speed():
    duct = DUCT | {
        "flow": "plug",
        "inlet_temperature": "300 + 10 * sin(4 * t)",
        "walls": {"flux": 0},
        "cells": [120, 2],
    }
    history = run(
        fluids={"water": WATER["water"] | {"conductivity": 1e-6}},
        channels={"duct": duct},
        time={"end": 1},
        probes={"middle": [5, 1.5]},
    ).summary["history"]
    time = np.array(history["time"])
    error = history["probes"]["middle"] - (300 + 10 * np.sin(4 * (time - 0.25)))
    assert np.abs(error[time > 0.4]).max() < 0.03


def test_a_coolant_of_the_users_own_takes_part():
    class Bath:
        faces = np.array([[[0, 0], [0.01, 0]]])

        def initial_temperature(self):
            return 300.0

        def heat(self, wall_temperature):
            return 2.0 * (wall_temperature - 300)

        def conductance(self):
            return 2.0

    mesh = generate(cut_section({"a": rectangle((0, 0), (0.01, 0.005))}), 0.003).mesh
    problem = Conduction(mesh, {"a": Material(1e6, 1000, 100)}, initial_temperatures={"a": 400})
    *_, last = march(problem, Timing(2.5), {"bath": Bath()})
    assert last.solid.mean() == pytest.approx(300 + 100 / np.e, abs=0.03)
    assert last.energy.balance < 1e-6


def test_a_front_that_the_grid_smears_is_warned_of():
    def warnings(start):
        duct = DUCT | {"flow": "plug", "inlet_temperature": 300, "initial_temperature": start, "walls": {"flux": 0}}
        return " ".join(run(materials={}, fluids=WATER, channels={"duct": duct}, time={"end": 0.3}).summary["warnings"])

    assert "too sharp for its grid" in warnings(400)
    assert warnings(300) == ""


def test_a_step_whose_coupling_does_not_converge_ends_the_run():
    with pytest.raises(cht.ConvergenceError, match=r"at t = 0\.5 s, the coupling did not converge"):
        cooled({"end": 1, "step": 0.5, "scheme": "implicit"}, inlet=350, coupling={"max_iterations": 1})
