"""Warnings that a developing flow is not the one that a real duct would have, or is too coarsely solved."""

from collections.abc import Iterator

from cht.fluid import DuctSolution
from cht.fluid.duct_flow import MOST_GROWTH
from cht.properties.pipes import LAMINAR_REYNOLDS

_ROUGH_PRESSURE_DROP, _ROUGH_HEAT = 0.03, 0.005


def flow_cautions(channel: DuctSolution, reynolds: float, key: str) -> Iterator[str]:
    """`reynolds` is the greatest that the channel reaches."""
    if (flow := channel.developing) is None:
        return
    if reynolds > LAMINAR_REYNOLDS:
        yield (
            f"{key}: the flow is solved as steady and laminar, which at Re = {reynolds:,.0f} is not credible. Above "
            f"{LAMINAR_REYNOLDS:,} a real flow may be turbulent, take up far more heat and lose more pressure."
        )
    elif flow.is_unstable:
        yield (
            f"{key}: at Re = {reynolds:,.0f} this steady laminar flow is unstable: a small disturbance grows over "
            f"{MOST_GROWTH:g} times. A real flow would be unsteady or lopsided, so take its heat and its pressure drop "
            f"only as a guide. A slower flow{', or lower ribs,' if channel.duct.ribs else ''} would be stable."
        )
    if any(bubble.reattachment is None for bubble in flow.separations):
        yield (
            f"{key}: the flow is still separated at the outlet, so coolant is drawn back in, at the temperature that "
            "it has there. What lies beyond the outlet then matters. Leave more smooth length before it."
        )
    if channel.heat_error > _ROUGH_HEAT:
        yield (
            f"{key}: the grid smears thin layers of heat that cross it, so the heat transfer may be out by "
            f"{channel.heat_error:.1%} or more. Give more `cells` than its {list(channel.grid.cells)}, above all along."
        )
    remedy = " Give more `cells`, or leave that key out." if channel.duct.cells else ""
    if flow.grid_error is None and channel.duct.cells:
        yield f"{key}.cells: the flow could not be checked on a coarser grid, so its error is unknown.{remedy}"
    elif (flow.grid_error or 0.0) > _ROUGH_PRESSURE_DROP:
        yield (
            f"{key}: the flow's grid is coarse: on half as many cells the pressure drop differs by "
            f"{flow.grid_error:.1%}.{remedy}"
        )
