"""From a setup through the solvers to a solution, refining the default mesh and grids until they will do."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from cht.case.preparing.setup import Setup
from cht.case.solving.history import History
from cht.case.solving.refinement import finer_duct, finer_sizes
from cht.case.solving.resolution import Resolution
from cht.case.solving.solution import Solution
from cht.coupling import Timing, couple, march
from cht.coupling.rehearsal import Rehearsal
from cht.coupling.transient import Instant
from cht.errors import InputError
from cht.fluid import Duct
from cht.mesh import generate, relax
from cht.mesh.relax import Relaxation, present_sizes
from cht.mesh.rim import MeshedSection
from cht.mesh.sizing import SizeField
from cht.reuse import reused

Report = Callable[[str], None]
"""Takes a line that says what the run is doing."""

Watch = Callable[[Instant, History], None]
"""Takes each instant of a transient run, and its history so far."""

_MOST_PASSES = 5
_TRIAL_LOOSENESS = 300
_TRIAL_COUPLING = 1e-2


class Stopwatch:
    """Seconds spent in each stage."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def __call__(self, stage: str) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.seconds[stage] = self.seconds.get(stage, 0.0) + time.perf_counter() - start


def make_mesh(setup: Setup, sizes: SizeField | None = None) -> Relaxation:
    if sizes not in (None, setup.sizes):
        return _make_mesh(setup, sizes)
    source = setup.section, setup.sizes, setup.case.mesh.generator, setup.lloyd
    return reused("mesh", source, lambda: _make_mesh(setup, setup.sizes))


def _make_mesh(setup: Setup, sizes: SizeField | None) -> Relaxation:
    if setup.section is None:
        raise InputError("the case has channels only, so there is nothing to mesh. Add a region.", "regions")
    if isinstance(setup.section, MeshedSection):
        return relax(setup.section.mesh, present_sizes(setup.section.mesh) if setup.lloyd else None, setup.lloyd)
    return generate(setup.section, sizes, setup.case.mesh.generator, setup.lloyd)


def run(setup: Setup, report: Report, stopwatch: Stopwatch, watch: Watch, held: Resolution | None = None) -> Solution:
    """A transient case finds its mesh and grids in quick trial runs, and then runs once in earnest.

    One that is `held` to a resolution takes its steps, and also its mesh and grids if the section is the same.
    """
    if held is not None:
        setup = replace(setup, timing=held.timing_for(setup))
    if held is not None and held.section is setup.section:
        meshing, ducts, solution = held.meshing, held.ducts_for(setup), None
    else:
        meshing, ducts, solution = _resolve(setup, report, stopwatch)
    if solution is None:
        with stopwatch("solve"):
            if setup.timing is None:
                solution = _solve(setup, meshing, ducts, report)
            else:
                report("Solving")
                solution = _follow(setup, setup.timing, meshing, ducts, watch)
    _refuse_below_zero(setup, solution.reach[0], solution.span)
    return solution


def _resolve(
    setup: Setup, report: Report, stopwatch: Stopwatch
) -> tuple[Relaxation | None, dict[str, Duct], Solution | None]:
    """A mesh and grids that will do, and a steady case's solution on them."""
    _refuse_no_regions(setup)
    is_settled = setup.case.mesh.size is not None or setup.sizes is None
    is_settled &= all(duct.cells is not None for duct in setup.ducts.values())
    sizes, ducts = setup.sizes, setup.ducts
    meshing, meshed_to, worst = None, None, 0.0
    for attempt in range(_MOST_PASSES):
        if setup.section is not None and (meshing is None or sizes is not meshed_to):
            report("Refining the mesh" if attempt else "Meshing")
            with stopwatch("mesh"):
                meshing, meshed_to = make_mesh(setup, sizes), sizes
        if setup.timing is not None and (is_settled or attempt == _MOST_PASSES - 1):
            break
        with stopwatch("solve"):
            if setup.timing is None:
                solution = _solve(setup, meshing, ducts, report)
            else:
                report("Trying the mesh")
                solution = _follow(setup, setup.timing, meshing, ducts, None)
            worst, before = 0.0 if solution.solid is None else solution.mesh_estimate.worst, worst
            # A trial is too dear to repeat for a mesh that the last one hardly improved.
            if setup.timing is None or not 0.9 * before < worst < 1.1 * before:
                sizes = sizes and finer_sizes(solution, sizes)
            finer = {name: finer_duct(solution, name) for name in ducts}
        if sizes is meshed_to and finer == ducts:
            break
        ducts = finer
    return meshing, ducts, solution if setup.timing is None else None


def rehearse(setup: Setup) -> Rehearsal:
    """On the mesh that a run starts from."""
    _refuse_no_regions(setup)
    problem = None if setup.section is None else setup.problem(make_mesh(setup).mesh)
    return Rehearsal(problem, setup.circuits.members, setup.settings, setup.timing)


def _refuse_no_regions(setup: Setup) -> None:
    if isinstance(setup.section, MeshedSection) and not setup.regions:
        groups = ", ".join(setup.section.mesh.region_names)
        raise InputError(f"the case has none. Add a [regions.NAME] with a material for each of: {groups}.", "regions")


def _refuse_below_zero(setup: Setup, coldest: float, span: float) -> None:
    if coldest < -1e-3 * span:
        raise InputError(
            f"the temperature falls to {coldest:.5g} K, below absolute zero. Check the sign and the size of "
            "each flux and source: a positive one heats.",
            "boundaries" if setup.surfaces else "regions" if setup.regions else "channels",
        )


def _solve(setup: Setup, meshing: Relaxation | None, ducts: dict[str, Duct], report: Report) -> Solution:
    report("Solving")
    solved = couple(
        None if meshing is None else setup.problem(meshing.mesh),
        {**setup.circuits.members, **ducts},
        setup.settings,
        lambda k, change: report(f"Coupling: iteration {k}, {change:.2g} K"),
    )
    return Solution.of(solved, setup, meshing)


def _follow(
    setup: Setup, timing: Timing, meshing: Relaxation | None, ducts: dict[str, Duct], watch: Watch | None
) -> Solution:
    """With nothing to `watch` it, the run is a trial, which need be only roughly right."""
    problem = None if meshing is None else setup.problem(meshing.mesh)
    coolants = {**setup.circuits.members, **ducts}
    if watch is None:
        rough = Timing(timing.end, None, timing.output_times.tolist())
        settings = replace(setup.settings, tolerance=max(setup.settings.tolerance, _TRIAL_COUPLING))
        instants = march(problem, rough, coolants, settings, looseness=_TRIAL_LOOSENESS, shortest=timing.step or 0.0)
    else:
        instants = march(problem, timing, coolants, setup.settings)
    first = next(instants)
    history = History(setup, first)
    for instant in instants:
        history.add(instant)
        if instant.solid is not None:
            _refuse_below_zero(setup, float(instant.solid.temperature.min()), instant.limits[1] - instant.limits[0])
        # The start is shown only once a step has succeeded, so that a refused run leaves nothing.
        if watch is not None:
            if history.steps == 1:
                watch(first, history)
            watch(instant, history)
    return Solution.of(history.last, setup, meshing, history)
