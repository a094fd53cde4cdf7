"""A duct's solved temperatures, and the distributions along its walls."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cht.arrays import Floats, Ints, Mask, arc_lengths, bilinear, midpoints, reciprocal
from cht.errors import InputError
from cht.fluid.duct import SIDES, Duct, Side
from cht.fluid.duct_flow import DuctFlow
from cht.fluid.flow import Flow
from cht.fluid.grid import COLUMN, Grid
from cht.fluid.profile import reynolds_number
from cht.properties.phase import Phase, State

_IDLE = 1e-4
"""A wetted wall that passes less than this share of the other wall's heat counts as insulated."""


@dataclass(frozen=True, eq=False)
class WallProfile:
    """Values along one wall, in SI. `flux` is into the coolant, and `distance` is from the inlet.

    `h` and `nusselt` are NaN where the wall is insulated, or too close to the bulk temperature to define them.
    """

    distance: Floats
    area: Floats
    temperature: Floats
    flux: Floats
    h: Floats
    nusselt: Floats
    heated: Mask


@dataclass(frozen=True, eq=False)
class DuctSolution:
    """Temperatures at the grid's nodes, in K. Heat flows are into the coolant, in W: per metre of depth, or for a ring.

    The inlet's and the outlet's temperatures are those of the coolant mixed. `inlet_heat` is conducted through a fixed
    inlet. `surface_heat` goes through each face of each side, and `wetted` marks the columns that touch a solid.
    `scheme_errors` estimates, in K for each column of cells, what a scheme other than the default costs. `heat_error`
    estimates the share of the walls' heat that is false, where a developing flow crosses the grid at a slant.
    """

    grid: Grid
    phase: Phase
    flow: Flow
    node_temperature: Floats
    inlet_temperature: float
    outlet_temperature: float
    inlet_heat: float
    enthalpy_rise: float
    surface_heat: dict[Side, Floats]
    wetted: dict[Side, Mask]
    scheme_errors: Floats
    heat_error: float = 0.0

    @property
    def duct(self) -> Duct:
        return self.grid.duct

    @property
    def mass_flow(self) -> float:
        return self.flow.mass_flow

    @property
    def pressure_drop(self) -> float:
        """In Pa. That of a developed flow is by friction alone."""
        return float(self.flow.pressure[0])

    @property
    def developing(self) -> DuctFlow | None:
        """The pressure, stream function, vorticity and separations, if the flow was solved for."""
        return self.flow.solved

    @property
    def touches_solid(self) -> bool:
        return any(columns.any() for columns in self.wetted.values())

    @cached_property
    def face_heat(self) -> dict[Side, Floats]:
        """Through each side of each column of cells."""
        return {side: self.grid.surfaces[side].by_column(heat) for side, heat in self.surface_heat.items()}

    def friction(self, side: Side) -> Floats:
        """Darcy's factor in each column of cells: 8 times the wall's shear, over rho u² for the mean velocity."""
        shear = self.flow.shear[:, COLUMN[_known(side)]] * (side in self.duct.sides)
        return np.asarray(8 * shear / (self.bulk_state.density * self.mean_velocity**2))

    @property
    def reynolds(self) -> float:
        """At the inlet."""
        return float(reynolds_number(self.duct, self.mass_flow, self.phase.at(self.inlet_temperature).viscosity))

    @property
    def local_reynolds(self) -> Floats:
        """In each column of cells."""
        return reynolds_number(self.duct, self.mass_flow, self.bulk_state.viscosity, midpoints(self.grid.along))

    @property
    def mean_velocity(self) -> Floats:
        """In each column of cells, at the bulk density, and as if there were no ribs."""
        return self.mass_flow / (self.bulk_state.density * self.duct.area(midpoints(self.grid.along)))

    @property
    def mach(self) -> float | None:
        """The greatest of the mean velocity, if the speed of sound is known."""
        sound = self.phase.sound
        if sound is None:
            return None
        areas = midpoints(self.grid.areas[0])
        squeeze = areas.sum(axis=1) / (areas * self.grid.is_open).sum(axis=1)
        return float((squeeze * self.mean_velocity / sound(self.bulk_temperature)).max())

    def check(self, key: str) -> None:
        """Refuse a state outside the fluid's range."""
        ends = [self.inlet_temperature, self.outlet_temperature]
        self.phase.check(np.append(self.bulk_temperature, ends), self.temperature, key)

    @property
    def temperature(self) -> Floats:
        """Each cell's temperature, shaped (along, across). Those that are not `grid.is_open` hold their rib's."""
        return self.node_temperature[1:-1, 1:-1]

    @cached_property
    def framed(self) -> Floats:
        """The node temperatures with the four corners, which no face touches, taken from the walls."""
        framed = self.node_temperature.copy()
        framed[0, [0, -1]], framed[-1, [0, -1]] = framed[1, [0, -1]], framed[-2, [0, -1]]
        return framed

    @property
    def velocity(self) -> Floats:
        """In each cell (along, across, 2), in the plane's own axes."""
        (crossed, beside), density = self.grid.areas, self.phase.at(self.temperature).density
        along = midpoints(self.flow.along) / midpoints(crossed)
        across = (midpoints(self.flow.across.T) / midpoints(beside.T)).T
        return np.asarray(self.duct.to_plane(along / density, across / density) - self.duct.start)

    @property
    def heat(self) -> float:
        """Through both walls."""
        return float(sum(heat.sum() for heat in self.face_heat.values()))

    @property
    def outside_heat(self) -> list[float]:
        """The terms of the heat balance: each wall where it touches no solid, the inlet, and the flow."""
        dry = [float(heat[~self.wetted[side]].sum()) for side, heat in self.face_heat.items()]
        return [*dry, self.inlet_heat, -self.enthalpy_rise]

    @cached_property
    def bulk_temperature(self) -> Floats:
        """That of the coolant in each column of cells, mixed as it flows."""
        return self.phase.mixed(self.temperature - self.phase.datum, midpoints(self.flow.along))

    @cached_property
    def bulk_state(self) -> State:
        return self.phase.at(self.bulk_temperature)

    @property
    def heat_flux(self) -> Floats:
        """The flux by conduction and by eddies in each cell (along, across, 2), in the plane's own axes."""
        x, y = self.grid.along[:, None], self.grid.across
        along = np.diff(self.temperature_at(x, midpoints(y)), axis=0) / np.diff(x, axis=0)
        across = np.diff(self.temperature_at(midpoints(x), y), axis=1) / np.diff(y)
        gradient = self.duct.to_plane(along, across) - self.duct.start
        return np.asarray(-self.flow.conductivity.mean(axis=2, keepdims=True) * gradient)

    def temperature_at(self, along: Floats, across: Floats) -> Floats:
        """Bilinear interpolation at distances from the inlet and from the centre line, which broadcast together."""
        return bilinear(*self._lattice, (along, across))

    @cached_property
    def _lattice(self) -> tuple[tuple[Floats, Floats], Floats]:
        """Places along and across, and the temperatures there. A rib's faces lie between nodes, so they are added."""
        grid = self.grid
        if self.duct.ribs is None:
            return grid.nodes, self.framed
        x, y = (np.insert(lines, np.arange(1, len(lines)), midpoints(lines)) for lines in (grid.along, grid.across))
        values = bilinear(grid.nodes, self.framed, (x[:, None], y))
        for side, surface in grid.surfaces.items():
            walked = arc_lengths(grid.path(side))
            on_faces = self.node_temperature.ravel()[surface.nodes]
            values[*(2 * surface.corners.T)] = np.interp(walked, midpoints(walked), on_faces)
            values[*(surface.corners[:-1] + surface.corners[1:]).T] = on_faces
        return (x, y), values

    def surface(self, side: Side) -> WallProfile:
        """On each face that the coolant wets, in its order: the flanks of ribs too."""
        surface, distance = self.grid.surfaces[_known(side)], midpoints(self.grid.path(side))[:, 0]
        temperature = self.node_temperature.ravel()[surface.nodes]
        return self._profile(side, surface.columns, distance, surface.areas, temperature, self.surface_heat[side])

    def wall(self, side: Side) -> WallProfile:
        """For each column of cells. The first and the last of a rib take in its flanks, as means by area."""
        surface, temperature = self.grid.surfaces[_known(side)], self.node_temperature[1:-1, COLUMN[side]]
        area = surface.by_column(surface.areas)
        departure = self.node_temperature.ravel()[surface.nodes] - temperature[surface.columns]
        temperature = temperature + surface.by_column(surface.areas * departure) * reciprocal(area)
        return self._profile(
            side, np.arange(len(area)), midpoints(self.grid.along), area, temperature, self.face_heat[side]
        )

    def _profile(
        self, side: Side, columns: Ints, distance: Floats, area: Floats, temperature: Floats, heat: Floats
    ) -> WallProfile:
        area = area * (side in self.duct.sides)
        flux, excess = heat * reciprocal(area), temperature - self.bulk_temperature[columns]
        heated = self._heated(side)[columns]
        h = flux / np.where(heated & (np.abs(excess) > self._least_excess), excess, np.nan)
        nusselt = h * self.duct.hydraulic_diameter / self.bulk_state.conductivity[columns]
        return WallProfile(distance, area, temperature, flux, h, nusselt, heated)

    @property
    def _least_excess(self) -> float:
        """Over the bulk temperature, for a wall's h to be defined."""
        return max(1e-5, 1e-6 * float(np.ptp(self.node_temperature)))

    def _heated(self, side: Side) -> Mask:
        """A solid that only this coolant warms, such as a lid, hands back all that it takes, and so heats nothing."""
        heat, wetted = self.face_heat[side], self.wetted[side]
        most = max(abs(heats.sum()) for heats in self.face_heat.values())
        return np.asarray(np.where(wetted, abs(heat[wetted].sum()) >= _IDLE * most, heat != 0))

    @property
    def nusselt_downstream(self) -> float | None:
        """The mean over the heated walls of Nu at 90 % of each one's heated length, if that is defined."""
        values = []
        for wall in map(self.wall, SIDES):
            if wall.heated.any():
                lengths = np.diff(self.grid.along)[wall.heated]
                values.append(
                    np.interp(0.9 * lengths.sum(), np.cumsum(lengths) - lengths / 2, wall.nusselt[wall.heated])
                )
        return float(np.mean(values)) if values and np.isfinite(values).all() else None

    @property
    def nusselt_mean(self) -> float | None:
        """From the heated walls' heat and their mean excess over the bulk, on the area that they have without ribs."""
        heat = area = drive = conduction = 0.0
        for side in self.duct.sides:
            wall = self.wall(side)
            smooth = self.grid.areas[1][:, COLUMN[side]] * wall.heated
            heat += float(self.face_heat[side] @ wall.heated)
            area += float(smooth.sum())
            drive += float(smooth @ (wall.temperature - self.bulk_temperature))
            conduction += float(smooth @ self.bulk_state.conductivity)
        if not abs(drive) > self._least_excess * area:
            return None
        return heat / drive * self.duct.hydraulic_diameter * area / conduction

    @property
    def column_errors(self) -> Floats:
        """An estimate, in K, of what each column of cells misses of the variation along the duct."""
        x, lengths = midpoints(self.grid.along), np.diff(self.grid.along)
        values, is_judged = self.node_temperature[1:-1], np.ones(len(x) - 2, dtype=bool)
        if self.duct.ribs is not None:
            # The eddies are left to `heat_error`, and a wall's temperature steps at each flank.
            values = np.column_stack([values[:, [0, -1]], self.bulk_temperature])
            is_judged = midpoints(np.diff(self.grid.is_open, axis=0).sum(axis=1)) == 0
        slope = np.diff(values, axis=0) / np.diff(x)[:, None]
        bend = is_judged * np.abs(np.diff(slope, axis=0)).max(axis=1, initial=0.0) / midpoints(np.diff(x))
        return np.asarray(np.pad(bend, 1) * lengths**2 / 8)


def _known(side: Side) -> Side:
    if side not in SIDES:
        raise InputError(f"a channel has no side {side!r}. Give 'left' or 'right', looking downstream.")
    return side
