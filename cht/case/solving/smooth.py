"""The same case without its ribs, which shows what they gain and what they cost."""

from dataclasses import replace

from cht.case.model import Case
from cht.case.preparing.setup import Setup, places_in_units, set_up
from cht.case.solving.run import Report, Stopwatch, run
from cht.case.solving.solution import Solution
from cht.errors import ChtError


def with_smooth(solution: Solution, report: Report, stopwatch: Stopwatch) -> Solution:
    """The solution as it is, if no ribs ask to be compared."""
    setup = solution.setup
    compared = [name for name, channel in setup.case.channels.items() if channel.ribs and channel.ribs.compare]
    if not (compared and setup.ribs):
        return solution
    report("Solving without the ribs")
    case = _without_ribs(setup, compared)
    try:
        with places_in_units(setup.units), stopwatch("smooth"):
            return replace(solution, smooth=run(set_up(case), lambda _: None, Stopwatch(), lambda *_: None))
    except ChtError as error:
        warning = f"The ribs are compared with nothing, because the case fails without them: {error}"
        return replace(solution, setup=replace(setup, warnings=[*setup.warnings, warning]))


def _without_ribs(setup: Setup, names: list[str]) -> Case:
    case, gone = setup.case, {name for name, region in setup.ribs.items() if region.channel in names}
    smooth = {name: case.channels[name].model_copy(update={"ribs": None, "flow": "developing"}) for name in names}
    contacts = {name: contact for name, contact in case.contacts.items() if gone.isdisjoint(contact.between)}
    return case.model_copy(update={"channels": case.channels | smooth, "contacts": contacts})
