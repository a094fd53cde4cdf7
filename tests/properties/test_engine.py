import numpy as np
import pytest
from exact import ROOT
from exact.solids import bar, run
from scipy.integrate import quad

from cht.properties import Engine, air, air_cooled_fins, annand, eichelberg, woschni

SIZES = {"bore": 0.08, "stroke": 0.08, "rod": 0.14, "rpm": 5400}
TRACE = ROOT / "examples" / "finned_cylinder" / "trace.csv"
ANGLE = np.arange(-360, 360, 0.5)


def travel(angle):
    turn = np.radians(angle)
    return 0.04 * (1 - np.cos(turn)) + 0.14 - np.sqrt(0.14**2 - (0.04 * np.sin(turn)) ** 2)


def otto(boost, shift=0, **keys):
    """Compression by 9 along p V^1.35, with p and T multiplied by `boost` from top dead centre on."""
    volume = (0.01 + travel(ANGLE)) / 0.09
    is_closed, fired = np.abs(ANGLE) <= 180, np.where(ANGLE > 0, boost, 1)
    pressure = 1e5 * np.where(is_closed, fired * volume**-1.35, 1)
    temperature = 330 * np.where(is_closed, fired * volume**-0.35, 1)
    return Engine(angle=ANGLE + shift, pressure=pressure, temperature=temperature, **SIZES | keys)


def test_the_published_spot_values():
    assert woschni(6e6, 2700, 0.08, 14.4) == pytest.approx(1410.1, abs=0.05)
    assert eichelberg(6e6, 2700, 14.4) == pytest.approx(2409.1, abs=0.05)
    assert air_cooled_fins(39.94 / 1.2250, 288.15, 4.445e-3, 118.36e-3) == pytest.approx(72.94, rel=1e-4)


def test_air_at_five_kilometres_in_the_standard_atmosphere():
    assert air.density(54048.3, 255.676) == pytest.approx(0.73643, rel=1e-4)
    assert air.viscosity(255.676) == pytest.approx(1.6282e-5, rel=1e-4)
    assert air.conductivity(255.676) == pytest.approx(0.022732, rel=1e-4)
    assert annand(54048.3, 255.676, 0.1, 10, a=0.6) == pytest.approx(
        0.6 * 0.22732 * (0.73643 / 1.6282e-5) ** 0.7, rel=1e-4
    )


@pytest.mark.parametrize("shift", [0, 360])
@pytest.mark.parametrize("ratio", [None, 9])
def test_woschnis_gas_speed_in_each_phase(shift, ratio):
    engine = otto(3, shift, compression_ratio=ratio)
    assert engine.implied_compression_ratio == pytest.approx(9, rel=1e-4)
    for angle, c1, boost in ((-270, 6.18, 1), (-60, 2.28, 1), (40, 2.28, 3), (250, 6.18, 1)):
        pressure, temperature = engine.pressure[angle == ANGLE], engine.temperature[angle == ANGLE]
        speed = c1 * 14.4 + 3.24e-3 * (8 / 9) * 330 / 1e5 * pressure * (1 - 1 / boost)
        expected = 0.01297 * 0.08**-0.2 * pressure**0.8 * temperature**-0.53 * speed**0.8
        assert engine.at(angle + shift).h == pytest.approx(expected[0], rel=2e-4)


@pytest.mark.parametrize("depth", [-0.01, 0, 0.001, 0.03, 0.079])
@pytest.mark.parametrize("correlation", ["eichelberg", "annand"])
def test_the_average_gives_the_cycles_heat_to_a_wall_at_any_temperature(depth, correlation):
    engine, angle = otto(3, correlation=correlation, fuel="diesel"), np.arange(-360, 360, 0.003)
    mean, gas = engine.averaged(depth), engine.at(angle)
    flame = 3.3e-8 * ((angle >= -30) & (angle <= 180)) * (correlation == "annand")
    for wall in (300.0, 900.0):
        flux = gas.h * (gas.temperature - wall) + flame * (gas.temperature**4 - wall**4)
        steady = mean.h * (mean.temperature - wall) + mean.radiance * (mean.flame**4 - wall**4)
        assert steady == pytest.approx(np.mean(flux * (travel(angle) >= depth)), rel=1e-3)
    assert engine.averaged(0.081).h == 0


def test_what_a_trace_leaves_out_of_a_given_cycle_passes_no_heat():
    stroke = {"angle": [0, 90, 180], "pressure": [1e6] * 3, "temperature": [900] * 3, "correlation": "eichelberg"}
    assert Engine(**stroke, **SIZES, cycle=720).averaged().h == pytest.approx(eichelberg(1e6, 900, 14.4) / 4)


def test_a_bore_takes_heat_only_where_and_while_the_piston_uncovers_it():
    engine = {"trace": [[0, 1e6, 727], [720, 1e6, 727]], "correlation": "eichelberg", "top": 90, "rpm": 5400}
    summary = run(
        geometry="axisymmetric",
        units={"length": "mm", "temperature": "C"},
        materials={"steel": {"conductivity": 1e7}},
        regions={"liner": bar(5, 100, move=[40, 0])},
        boundaries={
            "gas": {"on": "liner.left", "engine": engine | {"bore": 80, "stroke": 80, "rod": 140}},
            "water": {"on": "liner.right", "temperature": 127},
        },
        mesh={"size": 2},
    ).summary
    bare = 0.01 + quad(travel, 0, 180)[0] / 180
    expected = eichelberg(1e6, 1000.15, 14.4) * 600 * np.pi * 0.08 * bare
    assert summary["boundaries"]["gas"]["heat_in"] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("correlation", ["woschni", "annand"])
@pytest.mark.slow
def test_loads_that_follow_the_crank_put_in_the_heat_of_the_average(correlation):
    def heat(average):
        engine = {"trace": TRACE, "correlation": correlation, "bore": 76, "stroke": 70, "rod": 130, "rpm": 3000}
        return run(
            materials={"steel": {"conductivity": 1e4, "density": 1e4, "specific_heat": 1e4}},
            regions={"wall": bar(10, 40, initial_temperature=450)},
            boundaries={"gas": {"on": "wall.left", "engine": engine | {"top": 35, "average": average}}},
            time={"end": 0.04, "step": 0.04 / 720},
            mesh={"size": 4},
        ).summary["energy"]["stored"]

    assert heat(False) == pytest.approx(heat(True), rel=2e-3)


@pytest.mark.parametrize(
    "header", ["angle,pressure,temperature", "Crank angle [deg],p [Pa],T [K]", "theta,p_cyl,T_gas", "", "a,b,c"]
)
def test_a_traces_columns_are_found(write, header):
    def mean_h(trace):
        engine = {"trace": trace, "bore": 76, "stroke": 70, "rod": 130, "rpm": 3000}
        boundaries = {"gas": {"on": "wall.left", "engine": engine}}
        return run(regions={"wall": bar()}, boundaries=boundaries, mesh={"size": 4}).summary["boundaries"]["gas"][
            "engine"
        ]

    lines = [header, *TRACE.read_text().splitlines()[1:]]
    if header not in ("", "a,b,c"):
        lines = [",".join(line.split(",")[::-1]) for line in lines]
    assert mean_h(write("\n".join(lines), "trace.csv")) == mean_h(np.loadtxt(TRACE, delimiter=",", skiprows=1))


@pytest.mark.parametrize(
    ("changes", "doubt"),
    [({}, None), ({"velocity": 5}, "speed is 5"), ({"fins": 1}, "pitch is 20 mm"), ({"bore": 30}, "diameter is 40 mm")],
)
def test_air_cooling_takes_its_gap_from_the_fins_and_warns_outside_its_range(changes, doubt):
    given = {"velocity": 30, "fins": 2, "bore": 100} | changes
    shape = {
        "bore": given["bore"],
        "wall": 5,
        "length": 20,
        "fins": given["fins"],
        "fin_height": 10,
        "fin_thickness": 3,
    }
    summary = run(
        geometry="axisymmetric",
        regions={"barrel": {"material": "steel", "finned_cylinder": shape, "source": 1e6}},
        boundaries={
            "air": {"on": "barrel.fins", "air_cooling": {"velocity": given["velocity"], "temperature": 288.15}}
        },
    ).summary
    gap, diameter = 20 / given["fins"] - 3, given["bore"] + 10
    h = 72.94 * (1.225 * given["velocity"] / 39.94) ** 0.796 * (gap / 4.445) ** 0.322 * (diameter / 118.36) ** -0.526
    air = summary["boundaries"]["air"]
    assert air["air_cooling"]["h"] == pytest.approx(h, rel=1e-4)
    assert -air["heat_in"] == pytest.approx(h * air["area"] * (air["mean"] - 288.15), rel=1e-4)
    assert [doubt in warning for warning in summary["warnings"]] == [True] * bool(doubt)
