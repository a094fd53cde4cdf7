"""From a setup through the solvers to a solution, refining the default mesh and grids until they will do."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from cht.case.refinement import finer_duct, finer_sizes
from cht.case.setup import Setup
from cht.case.solution import Solution
from cht.coupling import couple
from cht.errors import InputError
from cht.fluid import Duct, solve_duct
from cht.mesh import Relaxation, SizeField, generate
from cht.solid import Conduction

Report = Callable[[str], None]
"""Takes a line that says what the run is doing."""

_MOST_PASSES = 5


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
    if setup.section is None:
        raise InputError("the case has channels only, so there is nothing to mesh. Add a region.", "regions")
    return generate(setup.section, sizes or setup.sizes, setup.case.mesh.generator, setup.lloyd)


def run(setup: Setup, report: Report, stopwatch: Stopwatch) -> Solution:
    sizes, ducts = setup.sizes, setup.ducts
    meshing, meshed_to = None, None
    for attempt in range(_MOST_PASSES):
        if sizes is not meshed_to:
            report("Refining the mesh" if attempt else "Meshing")
            with stopwatch("mesh"):
                meshing, meshed_to = make_mesh(setup, sizes), sizes
        with stopwatch("solve"):
            solution = _solve(setup, meshing, ducts, report)
            sizes = sizes and finer_sizes(solution, sizes)
            finer = {name: finer_duct(channel, solution.span) for name, channel in solution.channels.items()}
        if sizes is meshed_to and finer == ducts:
            break
        ducts = finer
    if solution.limits[0] < -1e-3 * solution.span:
        raise InputError(
            f"the temperature falls to {solution.limits[0]:.5g} K, below absolute zero. Check the sign and the size of "
            "each flux and source: a positive one heats.",
            "boundaries" if setup.boundaries else "channels",
        )
    return solution


def _solve(setup: Setup, meshing: Relaxation | None, ducts: dict[str, Duct], report: Report) -> Solution:
    report("Solving")
    if meshing is None:
        return Solution(
            setup, None, None, {name: solve_duct(duct, f"channels.{name}") for name, duct in ducts.items()}, None
        )
    problem = Conduction(meshing.mesh, setup.materials, setup.boundaries, setup.sources)
    solved = couple(
        problem, ducts, setup.settings, lambda k, change: report(f"Coupling: iteration {k}, {change:.2g} K")
    )
    return Solution(setup, meshing, solved.solid, solved.ducts, solved.exchange)
