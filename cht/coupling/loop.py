"""The coupling loop. It knows its two sides only through `Solid` and `Coolant`."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from cht.arrays import Floats
from cht.coupling.checked import CheckedCoolant
from cht.coupling.protocols import Coolant, Solid
from cht.coupling.relaxation import METHODS, Relaxation, make_relaxer
from cht.errors import ConvergenceError, InputError, suggest

Progress = Callable[[int, float], None]
"""Called after each iteration with its number and its residual in K."""

_PATIENCE, _STIFFER, _MOST_STIFFENINGS = 10, 4.0, 4


@dataclass(frozen=True)
class Settings:
    """In "flux" exchange the solid takes the coolant's heat as it is; in "robin" it anticipates the coolant's reply.

    The loop ends when no wall temperature changes by more than `tolerance` (K), and the solid and each coolant
    agree on the heat between them to `balance_tolerance`.
    """

    exchange: Literal["robin", "flux"] = "robin"
    relaxation: Relaxation = "quasi-newton"
    tolerance: float = 1e-4
    max_iterations: int = 200

    def __post_init__(self) -> None:
        if self.exchange not in (known := ("robin", "flux")):
            raise InputError(f"'{self.exchange}' is not known. {suggest(self.exchange, known)}", "coupling.exchange")
        if self.relaxation not in METHODS and (isinstance(self.relaxation, str) or not 0 < self.relaxation < 2):
            raise InputError(
                f"{self.relaxation!r} will not do. Give {', '.join(map(repr, METHODS))} or a number between 0 and 2.",
                "coupling.relaxation",
            )
        for key in ("tolerance", "max_iterations"):
            if not (value := getattr(self, key)) > 0:
                raise InputError(f"the value is {value:g}. Make it above zero.", f"coupling.{key}")

    @property
    def balance_tolerance(self) -> float:
        """One part in a million at the default tolerance, and in proportion to it between 1e-10 and 1e-3."""
        return float(np.clip(self.tolerance / 100, 1e-10, 1e-3))


@dataclass(frozen=True, eq=False)
class Exchange:
    """A converged loop: the `temperature` (K) of all coolants' faces in order, and the `heat` (W) that the solid gave.

    For each iteration, `residuals` holds the largest change in K that the solid asked for, and `imbalances` the
    worst coolant's share of heat on which the two sides disagreed.
    """

    temperature: Floats
    heat: Floats
    residuals: tuple[float, ...]
    imbalances: tuple[float, ...]

    @property
    def iterations(self) -> int:
        return len(self.residuals)


def exchange(
    solid: Solid, coolants: Sequence[Coolant], settings: Settings | None = None, progress: Progress | None = None
) -> Exchange:
    """Pass wall temperatures to the coolants and their heat to the solid until the two agree.

    Raises ConvergenceError as soon as the loop clearly diverges, or when it runs out of iterations.
    """
    settings = settings or Settings()
    checked = [CheckedCoolant(coolant) for coolant in coolants]
    owner = np.repeat(np.arange(len(coolants)), [len(coolant.faces) for coolant in checked])
    guess = np.concatenate([coolant.initial_temperature() for coolant in checked])
    conductance = sparse.block_diag([coolant.conductance() for coolant in checked], format="csr")
    is_robin = settings.exchange == "robin"
    response = solid.respond(conductance if is_robin else None, guess)
    relaxer = make_relaxer(settings.relaxation, 1.0 if is_robin else 0.5, settings.max_iterations)
    # Heat that a hundredth of a kelvin would drive counts as none, or an idle channel could never balance.
    idle = np.bincount(owner, 0.01 * conductance @ np.ones(len(guess)))

    residuals: list[float] = []
    imbalances: list[float] = []
    guesses: list[Floats] = []
    stiffenings = _MOST_STIFFENINGS if is_robin and isinstance(settings.relaxation, str) else 0
    while len(residuals) < settings.max_iterations:
        if stiffenings and guesses and _is_stuck(recent := residuals[-len(guesses) :]):
            # A coolant that answers far more strongly than it foresaw, as past transition, is overshot again and again.
            guess, guesses, stiffenings = guesses[int(np.argmin(recent))], [], stiffenings - 1
            conductance = _STIFFER * conductance
            response = solid.respond(conductance, guess)
            relaxer = make_relaxer(settings.relaxation, 1.0, settings.max_iterations)
        guesses.append(guess)
        try:
            heat = np.concatenate([coolant.heat(guess[owner == k]) for k, coolant in enumerate(checked)])
            change = response(heat, guess) - guess
        except (InputError, ConvergenceError) as error:
            # Properties fail at the wild temperatures of a diverging loop, through no fault of their own.
            if is_robin and (len(residuals) < 2 or residuals[-1] < residuals[0]):
                raise
            raise _failure(f"drove the solvers out of range ({error})", settings, residuals) from None
        given = heat + conductance @ change if is_robin else heat
        # What the coolant would take at the solid's new temperature, less what the solid gave or the coolant took.
        mismatch = np.abs(np.bincount(owner, conductance @ change))
        residuals.append(float(np.abs(change).max()))
        passing = np.bincount(owner, np.maximum(np.abs(heat), np.abs(given))) + idle
        imbalances.append(float((mismatch / passing).max()))
        if progress is not None:
            progress(len(residuals), residuals[-1])
        if residuals[-1] <= settings.tolerance and imbalances[-1] <= settings.balance_tolerance:
            return Exchange(guess + change, given, tuple(residuals), tuple(imbalances))
        if _is_diverging(residuals, settings):
            what = f"diverged: the wall temperature's change grew from {residuals[0]:.3g} K to {residuals[-1]:.3g} K"
            raise _failure(f"{what} in {len(residuals)} iterations", settings, residuals)
        guess = relaxer.step(guess, change)
    has_stalled = len(residuals) >= 40 and min(residuals[-20:]) > 0.999 * min(residuals[:-20])
    raise _failure(
        f"did not converge in {len(residuals)} iterations: the wall temperature still changes by {residuals[-1]:.3g} K "
        f"and the heat is out of balance by {imbalances[-1]:.2g}",
        settings,
        residuals,
        *([] if has_stalled else ["raising coupling.max_iterations"]),
    )


def _is_stuck(residuals: list[float]) -> bool:
    return len(residuals) > _PATIENCE and min(residuals[-_PATIENCE:]) > 0.9 * min(residuals[:-_PATIENCE])


def _is_diverging(residuals: list[float], settings: Settings) -> bool:
    """Adaptive relaxation often overshoots far while it learns, so it is given more room than a fixed factor."""
    growth = residuals[-1] / max(residuals[0], settings.tolerance)
    if isinstance(settings.relaxation, str):
        return not growth < 1e9
    rising = len(residuals) > 4 and bool((np.diff(residuals[-5:]) > 0).all())
    swelling = len(residuals) >= 40 and growth > 1 and max(residuals[-20:]) > max(residuals[:-20])
    return not growth < 1e6 or (rising and growth > 10) or swelling


def _failure(what: str, settings: Settings, residuals: list[float], *more_remedies: str) -> ConvergenceError:
    remedies = ["coupling.exchange = 'robin'"] if settings.exchange == "flux" else []
    if settings.relaxation != "quasi-newton":
        remedies.append("coupling.relaxation = 'quasi-newton'")
    if not isinstance(settings.relaxation, str) and not more_remedies:
        remedies.append(f"a relaxation below {settings.relaxation:g}")
    remedies = [*remedies, *more_remedies] or ["checking each coolant's size, flow and properties for a slip of units"]
    return ConvergenceError(f"the coupling {what}. Try {', or '.join(remedies)}.", residuals)
