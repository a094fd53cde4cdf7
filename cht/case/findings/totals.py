"""What a design costs: the mass of its solid, and the coolant that it must be supplied with."""

from contextlib import suppress

from cht.case.solving.solution import Solution
from cht.errors import InputError
from cht.solid import SolidSolution
from cht.values import Samples, as_field

_AS_MADE = 293.15
"""In K. The section is not let expand, so a density that falls with T must not make a hot part lighter."""


def region_mass(solution: Solution, solid: SolidSolution, name: str) -> float | None:
    """In kg. None if the material has no density at room temperature."""
    density, inside = solution.setup.regions[name].material.density, solid.mesh.in_region(name)
    if density is not None:
        with suppress(InputError):
            centres = Samples.uniform(solid.mesh.centres.compress(inside, axis=0), _AS_MADE)
            return float(as_field(density, name)(centres) @ solid.system.diffusion.volumes[inside])
    return None


def coolant_flow(solution: Solution) -> float | None:
    """The sum over the coolants that nothing feeds, in kg/s; or in kg/s per metre, if all are planar channels.

    Beside passages, a planar channel is as deep as they are long. If they have no one length, there is no sum.
    """
    setup = solution.setup
    in_channels = [duct.mass_flow for name, duct in solution.ducts.items() if setup.ducts[name].fed_by is None]
    in_passages = [each.mass_flow for name, each in solution.passages.items() if setup.passages[name].fed_by is None]
    depth = 1.0
    if in_channels and in_passages and not setup.is_axisymmetric:
        if len(lengths := {passage.length for passage in setup.passages.values() if passage.length}) != 1:
            return None
        (depth,) = lengths
    return float(depth * sum(in_channels) + sum(in_passages))
