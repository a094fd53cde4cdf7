"""The keys that are foreseen before a run are those that it then has."""

import pytest
from exact import ROOT

import cht
from cht.case.preparing.setup import set_up
from cht.studies.results import flatten, foreseen

SOMETIMES = "cooling_effectiveness", "outside_coatings", "separations", "timings", "energy.regions"
EVERYTHING = (
    "time={ end = 0.1, step = 0.05 }",
    "materials.steel={ conductivity = 20, density = 8000, specific_heat = 500 }",
    "regions.plate.initial_temperature=300",
    'regions.plug={ material = "steel", rectangle = [[2, 6], [4, 8]], initial_temperature = 300, source = 1 }',
    'regions.skin={ material = "steel", coating = { on = "plate.bottom", thickness = 0.05 } }',
    'contacts.glue={ between = ["plate", "plug"], resistance = 1e-4 }',
    "holes.bore.circle={ center = [20, 7.5], radius = 1 }",
    'passages.p={ on = "bore", fluid = "water", mass_flow = 0.02, inlet_temperature = 300, length = 50 }',
    'probes."a.b"=[1, 1]',
    "measurements.m.table=[[1, 1, 300]]",
)


@pytest.mark.parametrize("kind", ["everything", "cylinder", "ribs", "channel alone"])
def test_every_number_of_a_summary_is_foreseen_and_no_other(kind, cooled):
    result = {
        "everything": lambda: cooled(*EVERYTHING),
        "cylinder": lambda: cht.solve(
            cht.load(ROOT / "examples/finned_cylinder/finned_cylinder.toml", {"time": None, "mesh.size": 4})
        ),
        "ribs": lambda: cooled("channels.duct.ribs={ height = 0.2, width = 0.5, first = 20, count = 1 }"),
        "channel alone": lambda: cooled(("regions", None), ("boundaries", None), "channels.duct.walls.flux=1"),
    }[kind]()
    numbers = {key for key, value in flatten(result.summary).items() if not isinstance(value, str)} - {"format"}
    keys = set(foreseen(set_up(result.case)))
    assert numbers - keys == set()
    assert {key for key in keys - numbers if not any(word in key for word in SOMETIMES)} == set()
