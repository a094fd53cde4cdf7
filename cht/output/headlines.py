"""A summary's main numbers in words and in the user's units, for the terminal and the report."""

from collections.abc import Iterator
from typing import Any

from cht.case.model import Case
from cht.case.preparing.scope import UnitSystem, write_range


def headlines(summary: dict[str, Any], case: Case) -> list[tuple[str, str]]:
    """Labels and what is to be said of each. An empty label continues the one before."""
    units = UnitSystem.of(case.units)
    degrees, watts = units.write_temperature, f"W{per_depth(case)}"
    rows = []
    if "time" in summary:
        rows.append(("Time", f"{summary['time']['end']:g} s, in {summary['time']['steps']:,} steps"))
    if (peak := summary.get("peak")) and peak["temperature"] > summary["temperature"]["max"] + 0.005:
        rows.append(
            ("Peak", f"{degrees(peak['temperature'])} at {units.write_point(peak['at'])}, t = {peak['time']:.4g} s")
        )
    if "mesh" in summary:
        solid = summary["temperature"]
        rows.append(("Hot spot", f"{degrees(solid['max'])} at {units.write_point(solid['max_at'])}"))
        rows.append(("Solid", f"mean {degrees(solid['mean'])}, least {degrees(solid['min'])}"))
        if summary["mass"] is not None:
            rows.append(("", f"mass {summary['mass']:.5g} kg{per_depth(case)}"))
    for name, region in summary["regions"].items() if len(summary["regions"]) > 1 else ():
        rows.append((f"Region {name}", f"{degrees(region['min'])} to {degrees(region['max'])}"))
    for name, region in summary["regions"].items():
        if "source_heat" in region:
            rows.append((f"Source in {name}", f"{region['source_heat']:.6g} {watts}"))
    for name, boundary in summary["boundaries"].items():
        heat = f"{abs(boundary['heat_in']):.6g} {watts} {'in' if boundary['heat_in'] >= 0 else 'out'}"
        rows.append((f"Boundary {name}", f"{heat}, {degrees(boundary['min'])} to {degrees(boundary['max'])}"))
        if case.boundaries[name].resistance is not None:
            rows.append(("", f"up to {degrees(boundary['surface_max'])} outside its coating"))
        if cooling := boundary.get("cooling_effectiveness"):
            rows.append(("", f"cooling effectiveness {cooling['mean']:.3f} mean, {cooling['worst']:.3f} worst"))
        if gas := boundary.get("engine"):
            rows.append(("", f"the cycle's mean h is {gas['h']:.4g} W/m²K, from gas at {degrees(gas['temperature'])}"))
        if air := boundary.get("air_cooling"):
            rows.append(("", f"the air's h is {air['h']:.4g} W/m²K"))
    for name, contact in summary["contacts"].items():
        rows.append(
            (f"Contact {name}", f"passes {contact['heat']:.6g} {watts}, jumps by up to {contact['max_jump']:.4g} K")
        )
    for name, region in summary["regions"].items():
        rows += _fin_rows(name, region.get("fins", []), watts)
    if summary.get("insulated_length"):
        rows.append(("Unclaimed edges", f"{units.write_length(summary['insulated_length'])}, insulated"))
    for name, passage in summary["passages"].items():
        rows += _coolant_rows(f"Passage {name}", passage, f"h {passage['h']:.5g} W/m²K", units, watts, "kg/s")
    for name, channel in summary["channels"].items():
        rows += _coolant_rows(f"Channel {name}", channel, channel["flow"], units, watts, flow_unit(case))
        rows += _flow_rows(channel, units)
    rows += [(f"Probe {name}", degrees(value)) for name, value in summary["probes"].items()]
    for name, error in summary["measurements"].items():
        rows.append(
            (f"Against {name}", f"rms {error['rms']:.2f} K, bias {error['bias']:+.2f} K, worst {error['max']:.2f} K")
        )
    if "mesh" in summary:
        rows += mesh_rows(summary["mesh"])
        rows.append(("", f"estimated error {summary['mesh']['estimated_error']:.2g} K"))
    if summary["coupling"]["iterations"]:
        count = summary["time"]["coupling_iterations"] if "time" in summary else summary["coupling"]["iterations"]
        rows.append(("Coupling", f"{count:,} iterations"))
    rows.append(("Heat balance", f"{summary['heat_balance']:.1e}"))
    return rows


def per_depth(case: Case) -> str:
    """What follows the unit of a heat or a mass."""
    return "" if case.geometry == "axisymmetric" else "/m"


def flow_unit(case: Case) -> str:
    """Of a channel's mass flow."""
    return "kg/s" if case.geometry == "axisymmetric" else "kg/s per m"


def write_reynolds(reynolds: float) -> str:
    return f"{reynolds:,.0f}" if reynolds > 100 else f"{reynolds:.3g}"


def _coolant_rows(
    label: str, coolant: dict[str, Any], kind: str, units: UnitSystem, watts: str, flow: str
) -> Iterator[tuple[str, str]]:
    outlet, drop = coolant["outlet_temperature"], coolant["pressure_drop"]
    leaves = "" if outlet is None else f", leaves at {units.write_temperature(outlet)}"
    yield label, f"{coolant['mass_flow']:.4g} {flow} takes {coolant['heat']:.6g} {watts}{leaves}"
    reynolds = write_reynolds(coolant["reynolds"])
    yield "", f"Re {reynolds}, {kind}" + ("" if drop is None else f", pressure drop {drop:.6g} Pa")


def _flow_rows(channel: dict[str, Any], units: UnitSystem) -> Iterator[tuple[str, str]]:
    if bubbles := [each for each in channel.get("separations", ()) if each["reattachment"] is not None]:
        longest = units.write_length(max(each["reattachment"] - each["separation"] for each in bubbles))
        yield "", f"separates {len(channel['separations'])} times, for up to {longest}"
    if smooth := channel.get("smooth"):
        ratios = {"heat": "heat_ratio", "Nu": "nusselt_ratio", "pressure drop": "pressure_drop_ratio"}
        changes = (f"{label} {100 * (channel[key] - 1):+.1f} %" for label, key in ratios.items() if channel[key])
        yield "", f"against no ribs: {', '.join(changes)}"
        yield "", f"with no ribs the hot spot is {units.write_temperature(smooth['max_temperature'])}"


def _fin_rows(region: str, fins: list[dict[str, Any]], watts: str) -> Iterator[tuple[str, str]]:
    if fins:
        yield f"Fins of {region}", f"{len(fins)} give {sum(fin['heat'] for fin in fins):.6g} {watts}"
    for key in ("efficiency", "effectiveness"):
        if values := [fin[key] for fin in fins if fin[key] is not None]:
            yield "", f"{key} {write_range(values, '.3f')}"


def mesh_rows(mesh: dict[str, Any]) -> list[tuple[str, str]]:
    before, after = mesh["before_lloyd"], mesh.get("outside_coatings", mesh)
    was = " ({} before Lloyd)".format if mesh["lloyd_iterations"] else lambda _: ""
    return [
        (
            "Mesh",
            f"{mesh['nodes']:,} nodes, {mesh['triangles']:,} triangles"
            + ("" if after is mesh else "; outside the coatings:"),
        ),
        ("", f"mean quality {after['mean_quality']:.3f}" + was(f"{before['mean_quality']:.3f}")),
        ("", f"least angle {after['min_angle']:.1f}°" + was(f"{before['min_angle']:.1f}°")),
    ]
