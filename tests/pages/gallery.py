"""Run the examples for the answers in docs/gallery.md, and for the manual's pictures. Run it with `make pages`."""

import json
import runpy
import shutil
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory

from pages.blocks import command, run_page
from pages.filling import DOCS, PICTURES, filled, rewrite

from cht.output.examples import examples
from cht.output.plots.style import STYLE

PAGE = DOCS / "gallery.md"

ANSWERS = {
    "blade": "Yes. Its trailing edge reaches {temperature[max]:.0f} K, and the limit is 1253 K.",
    "c3x": "[Within a few kelvin](verification.md#nasas-c3x-vane), with a hot spot of {temperature[max]:.0f} K.",
    "channel": "In about 20 mm. Nu then stays at {channels[gap][nusselt_downstream]:.3f}, where theory has 7.541.",
    "coated_vane": "The metal reaches {regions[blade][max]:.0f} K, under a surface at {regions[barrier][max]:.0f} K.",
    "cold_plate": "It reaches {hottest:.0f} K.",
    "engine_vane": (
        "The metal reaches {regions[blade][max]:.0f} K, and the air leaves at "
        "{channels[slot][outlet_temperature]:.0f} K."
    ),
    "fin": (
        "It sheds {boundaries[root][heat_in]:.0f} W for each metre of depth, and its tip is at "
        "{temperature[min]:.0f} K."
    ),
    "finned_cylinder": (
        "The top of the bore is at {probes[top_of_bore]:.0f} K, and the bottom at {probes[bottom_of_bore]:.0f} K."
    ),
    "liner": (
        "No. The water takes {channels[jacket][heat]:.0f} W, and the run would warn if its wall passed the "
        "boiling point."
    ),
    "piston": (
        "Of {boundaries[gas][heat_in]:.0f} W, the rings take {rings:.0f}, the lands and the skirt "
        "{liner:.0f}, and the oil {oil:.0f}."
    ),
    "ribbed_slot": (
        "No. They multiply the pressure drop by {channels[slot][pressure_drop_ratio]:.2f}, and the heat by "
        "{channels[slot][heat_ratio]:.3f}."
    ),
    "vane": (
        "It is at the trailing edge, at {temperature[max]:.0f} K. [Verification](verification.md#the-cooled-"
        "vane) has a second opinion."
    ),
}
_PICTURES = {"channel": "walls-gap", "ribbed_slot": "streamlines-slot"}
_OF_STUDIES = {
    "vane/speeds.py": {"vane-speeds/sweep": "speeds"},
    "vane/coupling.py": {"coupling-water/sweep": "coupling"},
    "finned_cylinder/lightest.py": {"cylinder-lightest/optimum": "lightest"},
    "fin/recover_h.py": {"fin-h": "fin-h"},
    "c3x/recover_h.py": {"c3x-h": "c3x-h"},
}
_OF_PAGES = {
    "tutorial.md": {"plate/geometry": "tutorial-geometry", "plate/temperature": "tutorial-temperature"},
    "how-to/blade.md": {"mine/geometry": "blade-geometry"},
}


def run_example(name, *options):
    """As a new user would, in the present folder. Gives a case's summary, or a script's names."""
    *_, program, main = command("new", name).split()
    if program == "python":
        names = runpy.run_path(main, run_name="__main__")
        return names | {"hottest": names["result"].solid.temperature.max()}
    command("run", main, *options)
    return json.loads(Path("results", name, "summary.json").read_text(encoding="utf-8"))


def answer(name, found):
    losses = {key: -boundary["heat_in"] for key, boundary in found.get("boundaries", {}).items()}
    return f"**{examples()[name].question}** {ANSWERS[name].format_map(losses | found)}\n"


def _keep(pictures):
    for made, kept in pictures.items():
        shutil.copyfile(Path("results", f"{made}.png"), PICTURES / f"{kept}.png")


def _regenerate():
    for name, example in examples().items():
        print(said := answer(name, run_example(name)), end="", flush=True)
        rewrite(PAGE, lambda page, name=name, said=said: filled(page, name, said))
        _keep({name if example.main.suffix == ".py" else f"{name}/{_PICTURES.get(name, 'temperature')}": name})
    for script, pictures in _OF_STUDIES.items():
        runpy.run_path(script, run_name="__main__")
        _keep(pictures)
    for page, pictures in _OF_PAGES.items():
        run_page(DOCS / page)
        _keep(pictures)


if __name__ == "__main__":
    STYLE["figure.dpi"] = 110
    with TemporaryDirectory() as folder, chdir(folder):
        _regenerate()
