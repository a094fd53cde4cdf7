"""Regenerate the tables and pictures of docs/verification.md, or the tables named. Run it with `make verification`."""

import shutil
import sys
import tempfile
from pathlib import Path

import exact
import matplotlib
import numpy as np
from exact import coolants as exact_coolants, flows as exact_flows, solids as exact_solids
from matplotlib.figure import Figure
from pages.filling import DOCS, PICTURES, filled, marks, rewrite, table
from scipy.optimize import brentq

import cht
from cht.flow import amplification, solve_flow
from cht.fluid import solve_duct
from cht.mesh import generate
from cht.output.plots.style import STYLE

PAGE, EXAMPLES = DOCS / "verification.md", exact.ROOT / "examples"


def solve_example(name, *overrides):
    return cht.solve(cht.load(EXAMPLES / name / f"{name}.toml", overrides))


def orders():
    levels = np.arange(1, 5)
    coupled = np.array([exact.coupled_errors(level) for level in levels])
    errors = {
        "Solid, MeshPy": [exact.solid_error(level - 1) for level in levels],
        "Solid, Gmsh": [exact.solid_error(level - 1, "gmsh") for level in levels],
        "Coolant, Pe = 5": [exact.fluid_error(level) for level in levels],
        "Coolant, Pe = 50": [exact.fluid_error(level, conductivity=0.02, m=6.0) for level in levels],
        "Coupled, solid": coupled[:, 0],
        "Coupled, coolant": coupled[:, 1],
    }
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(6.5, 3.6))
        axes, spacing = figure.add_subplot(), 0.5 ** (levels - 1)
        for name, values in errors.items():
            axes.loglog(spacing, values, "o-", label=name)
        axes.loglog(spacing, 4e-3 * spacing**2, "k:", label="second order")
        axes.set(xlabel="Spacing, over the coarsest", ylabel="Root-mean-square error (K)")
        axes.set_xticks(spacing, ["1", "1/2", "1/4", "1/8"])
        axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
        axes.minorticks_off()
        axes.grid()
        figure.legend(loc="outside right center")
        figure.savefig(PICTURES / "orders.png")
    yield "Problem", "Error, coarsest (K)", "Error, finest (K)", "Fitted order"
    for name, values in errors.items():
        yield name, f"{values[0]:.1e}", f"{values[-1]:.1e}", f"{exact.order(values):.2f}"


def nusselt():
    yield "Flow and walls", "Expected", "Computed", "Difference"
    rows = {name: (exact.developed_nusselt(flow, **walls), nu) for name, ((flow, walls), nu) in exact.NUSSELT.items()}
    rows |= {name: (solve_duct(duct).nusselt_downstream, nu) for name, (duct, nu) in exact_coolants.RINGS.items()}
    for name, (found, expected) in rows.items():
        yield name, f"{expected:.3f}", f"{found:.3f}", f"{100 * (found / expected - 1):+.2f} %"


def convection():
    yield "Scheme", "Pe", "Error, finest (K)", "Fitted order"
    for scheme, regime, _ in exact_coolants.SCHEME_ORDERS:
        errors = [exact_coolants.scheme_error(scheme, regime, level) for level in (1, 2, 3)]
        yield f"`{scheme}`", f"{1 / regime[0]:,.0f}", f"{errors[-1]:.1e}", f"{exact.order(errors):.2f}"


def turbulence():
    prandtls = 0.7, 6, 100
    yield "Duct", "Re", *(f"Nu, Pr = {prandtl}" for prandtl in prandtls), "Friction"
    for shape in ("pipe", "plates"):
        for reynolds in (5e3, 1e4, 2e4, 1e5, 1e6):
            ratios = [exact_coolants.against_correlations(shape, reynolds, prandtl) for prandtl in prandtls]
            differences = [nusselt for nusselt, _ in ratios] + [ratios[0][1]]
            yield shape, f"{reynolds:,.0f}", *(f"{100 * (ratio - 1):+.1f} %" for ratio in differences)


def flow_orders():
    yield "Problem", "Field", "Error, coarsest", "Error, finest", "Fitted order"
    for name, problem in {"Kovasznay": exact_flows.kovasznay, "Ring": exact_flows.manufactured_ring}.items():
        levels = np.transpose([problem(level) for level in range(1, 5)])
        for field, errors in zip(("velocity", "pressure"), levels, strict=True):
            yield name, field, f"{errors[0]:.1e}", f"{errors[-1]:.1e}", f"{exact.order(errors):.2f}"


def cavity():
    grids = 48, 128
    yield "Re", *(f"{name}, {cells}²" for cells in grids for name in "uv")
    for reynolds in exact_flows.GHIA:
        yield f"{reynolds:,}", *(f"{x:.4f}" for cells in grids for x in exact_flows.against_ghia(reynolds, cells))


def step():
    grids = 48, 96, 192
    yield "", "Gartling", *(f"{8 * across:,} by {across}" for across in grids)
    found = np.transpose([exact_flows.backward_step(across) for across in grids])
    for (name, expected), lengths in zip(exact_flows.GARTLING.items(), found, strict=True):
        yield name, f"{expected:.2f}", *(f"{length:.3f}" for length in lengths)


def poiseuille():
    yield "Duct", "f Re, exact", "Computed", "Nu, exact", "Computed"
    for name, (shape, friction, nusselt) in exact_flows.POISEUILLE.items():
        solved = solve_duct(exact_flows.long_duct(shape))
        heat = (f"{nusselt:.3f}", f"{solved.nusselt_downstream:.3f}") if nusselt else ("", "")
        yield name, f"{friction:.2f}", f"{exact_flows.friction_reynolds(solved):.2f}", *heat


def stability():
    numbers = 30, 38, 40, 42, 50
    yield "Re", *map(str, numbers)
    yield "Amplification", *(f"{amplification(solve_flow(exact_flows.sudden_expansion(n, 60))):,.0f}" for n in numbers)


def ribs():
    default = solve_example("ribbed_slot")
    yield "Grid", "Nodes", "Hot spot (K)", "Pressure drop (Pa)", "Heat (W/m)", "Last reattachment (mm)"
    for run in (*map(exact_flows.ribbed_slot, (1, 2, 4, 8)), default):
        summary, slot = run.summary, run.summary["channels"]["slot"]
        yield (
            "Default" if run is default else "{:,} by {}".format(*slot["cells"]),
            f"{summary['mesh']['nodes']:,}",
            f"{summary['temperature']['max']:.2f}",
            *(f"{slot[key]:.1f}" for key in ("pressure_drop", "heat")),
            f"{1e3 * slot['separations'][-1]['reattachment']:.3f}",
        )


def schemes():
    yield "Scheme", "Error, longest step (K)", "Error, shortest step (K)", "Fitted order", "Half-space"
    for scheme in exact_solids.ORDERS:
        errors = [exact_solids.time_error(scheme, level) for level in range(1, 5)]
        chosen = f"{100 * exact_solids.half_space_error(scheme):.3f} %"
        yield f"`{scheme}`", f"{errors[0]:.1e}", f"{errors[-1]:.1e}", f"{exact.order(errors):.2f}", chosen


def solids():
    (heat, middle), (centre, mean) = exact_solids.hollow_cylinder(), exact_solids.quenched_sphere()
    rows = {
        "Hollow cylinder, heat (W)": heat,
        "Hollow cylinder, half-way (K)": middle,
        "Quenched sphere, centre (K)": centre,
        "Quenched sphere, mean (K)": mean,
        "Melting bar, heat taken in (J/m)": exact_solids.melting_front(),
    }
    for h in (30, 400):
        fin, efficiency, _ = exact_solids.annular_fin(h)
        rows[f"Annular fin at h = {h}, efficiency"] = fin["efficiency"], efficiency
    yield "Problem", "Exact", "Computed"
    for name, (computed, expected) in rows.items():
        yield name, f"{expected:.5g}", f"{computed:.5g}"


def coatings():
    thin = exact_solids.coated_plate(1, meshed=False)
    yield "Thickness (mm)", "Metal's hot spot (K)", "Outer hot spot (K)", "Heat (W/m)"
    for thickness in (0.8, 0.4, 0.2, 0.1, 0.02):
        yield f"{thickness:g}", *(f"{value:.2f}" for value in exact_solids.coated_plate(thickness, meshed=True))
    yield "`resistance`", *(f"{value:.2f}" for value in thin)


def vane():
    default = solve_example("vane")
    finer = solve_example("vane", "mesh.size=0.12", "channels.slot.cells=[600, 200]")
    runs = default, solve_example("vane", "mesh.generator=gmsh"), finer
    yield "", "Reference", "Default", "Gmsh", "Fine"
    yield "Nodes", "", *(f"{run.summary['mesh']['nodes']:,}" for run in runs)
    for key, expected in exact.VANE.items():
        yield f"`{key}`", f"{expected:g}", *(f"{exact.look_up(run.summary, key):.2f}" for run in runs)
    yield "`heat_balance`", "", *(f"{run.summary['heat_balance']:.0e}" for run in runs)


def c3x():
    result = solve_example("c3x")
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder)
        shutil.copyfile(Path(folder, "measurements-wall.png"), PICTURES / "c3x-measurements.png")
    yield "Root mean square", "Mean", "Largest"
    yield tuple(f"{result.summary['measurements']['wall'][key]:.2f} K" for key in ("rms", "bias", "max"))


def iterations(pair, exchange, relaxation):
    try:
        return str(exact.coupled_vane(pair, exchange=exchange, relaxation=relaxation).exchange.iterations)
    except cht.ConvergenceError as error:
        return "over 200" if len(error.residuals) == 200 else "diverges"


def coupling():
    methods = [("flux", 1.0), ("flux", 0.5), ("flux", "aitken"), ("flux", "quasi-newton"), ("robin", "quasi-newton")]
    yield "Solid, coolant", *(f"{exchange}, {relaxation}" for exchange, relaxation in methods)
    for pair in exact.PAIRS:
        yield pair, *(iterations(pair, *method) for method in methods)


def meshes():
    yield "Generator", "Mean quality before", "After", "Least angle before", "After"
    for generator in ("meshpy", "gmsh"):
        before, *_, after = generate(exact.vane_section(), generator=generator).history
        qualities = (f"{state.mean_quality:.3f}" for state in (before, after))
        yield generator, *qualities, *(f"{state.min_angle:.1f}°" for state in (before, after))


def speeds():
    study = exact.example_script("vane/speeds.py")
    hot = {row[study.SPEED]: row["temperature.max"] for row in study.hot_spots()}
    known = exact.VANE_HOT_SPOTS
    yield "Peak speed (m/s)", *map(str, hot), "Least for 1343.4 K"
    yield (
        "Hot spot (K)",
        *(f"{value:.1f}" for value in hot.values()),
        f"{study.least_speed().values[study.SPEED]:.1f} m/s",
    )
    yield "Quadratic elements", *(str(known.get(speed, "")) for speed in hot), "60 m/s"


def lightest():
    study = exact.example_script("finned_cylinder/lightest.py")
    optimum, height = study.lightest(study.steady()), f"{study.SHAPE}.fin_height"
    fins, thickness = optimum.values["parameters.fins"], optimum.values[f"{study.SHAPE}.fin_thickness"]
    yield "", "Fins", "Thickness (mm)", "Height (mm)", "Mass (kg)"
    mass = optimum.summary["mass"]
    yield (
        f"cht optimize, in {len(optimum)} runs",
        str(fins),
        f"{thickness:.2f}",
        f"{optimum.values[height]:.2f}",
        f"{mass:.4f}",
    )
    for count, thick in (*((fins + step, thickness) for step in (-2, -1, 0, 1, 2)), (fins, thickness + 0.2)):

        def summary(tall, count=count, thick=thick):
            return cht.solve(study.steady(zip(study.VARY, (count, tall, thick), strict=True))).summary

        tall = brentq(lambda tall, summary=summary: summary(tall)["temperature"]["max"] - 370, 20, 45, xtol=2e-3)
        yield "Height by root finding", str(count), f"{thick:.2f}", f"{tall:.2f}", f"{summary(tall)['mass']:.4f}"


def bands():
    study = exact.example_script("fin/recover_h.py")
    yield "True h(x)", *(f"Noise {noise} K" for noise in study.NOISES)
    for name, covered, errors in study.all_scores(np.random.default_rng(0), draws=20):
        yield (
            name,
            *(f"{100 * share:.0f} % ({100 * error:.0f} %)" for share, error in zip(covered, errors, strict=True)),
        )


def recovered():
    study = exact.example_script("c3x/recover_h.py")
    fit = study.recover()
    differences = 100 * study.differences(fit)
    yield "h less NASA's, rms", "Mean", "Misfit in temperature, rms", "Solves"
    rms = fit.summary["measurements"]["wall"]["rms"]
    yield f"{np.sqrt(np.mean(differences**2)):.1f} %", f"{differences.mean():+.1f} %", f"{rms:.2f} K", str(fit.runs)


if __name__ == "__main__":
    STYLE["figure.dpi"] = 110
    names = marks(PAGE.read_text(encoding="utf-8"))
    if unknown := set(sys.argv[1:]) - set(names):
        sys.exit(f"No table is named {', '.join(unknown)}. They are: {', '.join(names)}.")
    for name in sys.argv[1:] or names:
        print(made := table(globals()[name]()), flush=True)
        rewrite(PAGE, lambda page, name=name, made=made: filled(page, name, made))
