"""Least squares for a few values of a case, and what the data can and cannot say of them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, lsq_linear

from cht.arrays import Floats
from cht.case.solving.run import Report
from cht.errors import ConvergenceError, InputError
from cht.studies.misfit import Misfit
from cht.studies.readings import excess_scatter, understated
from cht.studies.study import spell
from cht.studies.variables import Range

_MOST_STEPS, _MOST_DESCENTS = 25, 3
_ROUGH, _CLOSE = 1e-2, 1e-6
_SINGULAR = 1e-3
"""Below this, a combination of the scaled derivatives cannot be told from their own error."""
_ALIKE, _ALL_BUT_SAME = 0.99, 0.9995
"""Correlations. The first is warned of if it leaves a value poorly known, and the second always."""
_NEAR_ENOUGH = 0.3
"""How far the least squares may still be, in standard errors."""
_EXACT = 5e-5
"""A misfit of this share of the span is as good as none."""


@dataclass(frozen=True, eq=False)
class Estimates:
    """A standard error is None if the data do not fix that value."""

    values: dict[str, float]
    standard_errors: dict[str, float | None]
    correlations: dict[str, dict[str, float | None]]
    noise: float | None
    warnings: list[str]


def estimate(model: Misfit, starts: list[Floats], report: Report) -> Estimates:
    """Roughly from the first of the `starts`, and again from any other that already fits better than that ends.

    Then closely, on the resolution that suits the rough answer.
    """
    model.hold(starts[0])
    rivals = [values := _descend(model, starts[0], _ROUGH, report), *starts[1:]]
    if best := int(np.nanargmin([np.sum(model(rival) ** 2) for rival in rivals])):
        values = _descend(model, rivals[best], _ROUGH, report)
    for _ in range(_MOST_DESCENTS):
        model.hold(values)
        values = _descend(model, values, _CLOSE, report)
        if not (jacobian := model.jacobian(values)).any():
            keys = " or ".join(each.key for each in model.ranges)
            raise InputError(f"no measurement changes with {keys}. Vary another key, or measure elsewhere.", "--vary")
        is_settled, bounds = _what_is_left(model, values, jacobian)
        if is_settled:
            return _judged(model, model.named(values), model(values), jacobian, bounds)
    raise ConvergenceError(
        f"the fit has not settled, and is at {spell(model.named(values))}. Narrow the ranges, or vary fewer keys."
    )


def _descend(model: Misfit, start: Floats, tolerance: float, report: Report) -> Floats:
    """SciPy's unknowns start at one, since it takes its first trust region and its tolerance from their size."""
    pairs = list(zip(model.ranges, start, strict=True))
    origin = np.array([each.share(value) for each, value in pairs])
    reach = np.array([each.reach(share) for each, share in zip(model.ranges, origin, strict=True)])

    def placed(unknowns: Floats) -> Iterator[tuple[Range, float]]:
        return zip(model.ranges, (origin + reach * (unknowns - 1)).tolist(), strict=True)

    def values(unknowns: Floats) -> Floats:
        return np.array([each.value(share) for each, share in placed(unknowns)])

    def jacobian(unknowns: Floats) -> Floats:
        report(f"Fitting: {spell(model.named(values(unknowns)))}")
        return np.asarray(model.jacobian(values(unknowns)) * reach * [each.slope(at) for each, at in placed(unknowns)])

    def misfit(unknowns: Floats) -> Floats:
        return model(values(unknowns))

    found = least_squares(
        misfit,
        np.ones(len(start)),
        jacobian,
        (1 - origin / reach, 1 + (1 - origin) / reach),
        ftol=tolerance,
        xtol=tolerance / 10,
        gtol=1e-15,
        max_nfev=_MOST_STEPS,
    )
    return values(found.x)


def _what_is_left(model: Misfit, values: Floats, jacobian: Floats) -> tuple[bool, list[str]]:
    """Whether one more step would gain nothing that matters; and the bound, if any, at which it stops each value.

    An optimiser's own verdict will not do: it may stall far off, or creep for ever along a valley of equal fits.
    """
    misfit, sizes = model(values), np.linalg.norm(jacobian, axis=0)
    scale = np.where(sizes > 0, sizes, 1.0)
    low, high = (np.array([[each.low, each.high] for each in model.ranges]).T - values) * scale
    damped = np.vstack([jacobian / scale, 10 * _SINGULAR * np.eye(len(values))])
    step = lsq_linear(damped, np.append(-misfit, 0 * values), (low, high), method="bvls")
    gain = np.linalg.norm(jacobian / scale @ step.x)
    scatter = max(float(np.sqrt(np.mean(misfit**2))), float(model.readings.noise is not None))
    is_settled = gain <= max(_NEAR_ENOUGH * scatter, _EXACT * model.span * np.linalg.norm(model.readings.weights))
    return bool(is_settled), [("", "upper", "lower")[int(side)] for side in step.active_mask * (sizes > 0)]


def _judged(model: Misfit, values: dict[str, float], misfit: Floats, jacobian: Floats, bounds: list[str]) -> Estimates:
    ranges, keys = model.ranges, list(values)
    sizes = np.linalg.norm(jacobian, axis=0)
    scaled = jacobian / np.where(sizes > 0, sizes, np.inf)
    squares, directions = np.linalg.eigh(scaled.T @ scaled)
    is_seen = squares > _SINGULAR**2
    is_fixed = np.linalg.norm(directions[:, ~is_seen], axis=1) < 0.01
    inverse = directions[:, is_seen] / squares[is_seen] @ directions[:, is_seen].T

    warnings, freedom = list[str](), len(misfit) - int(is_seen.sum())
    if model.readings.noise is None:
        scatter = float(np.sqrt(misfit @ misfit / freedom)) if freedom else np.nan
        warnings += ["With no reading to spare, the noise is unknown, and so are the errors. Give --noise."] * (
            not freedom
        )
    elif (scatter := excess_scatter(misfit, is_seen.sum())) > 1:
        warnings.append(f"{understated(scatter)} The standard errors are raised by that factor.")
    spreads = np.sqrt(np.where(is_fixed, inverse.diagonal(), np.nan))
    errors = scatter * spreads / np.where(sizes > 0, sizes, np.nan)
    correlations = inverse / np.outer(spreads, spreads)

    warnings += [
        f"No measurement changes with {key}, so its value means nothing." for key in np.compress(sizes == 0, keys)
    ]
    if len(tied := np.compress(~is_fixed & (sizes > 0), keys)):
        warnings.append(
            f"The data cannot tell {' and '.join(tied)} apart: other values of them fit as well, so they have no "
            "standard errors. Fix one of them, or add measurements of another kind or place."
        )
    warnings += [
        f"{key} is at its {bound} bound, so it is no estimate, and no error holds. Widen the range."
        for key, bound in zip(keys, bounds, strict=True)
        if bound
    ]
    warnings += _poorly_known(ranges, values, errors, correlations)
    return Estimates(
        values,
        dict(zip(keys, map(_or_none, errors), strict=True)),
        {key: dict(zip(keys, map(_or_none, row), strict=True)) for key, row in zip(keys, correlations, strict=True)},
        _or_none(scatter * model.readings.typical_noise),
        warnings,
    )


def _or_none(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _poorly_known(ranges: list[Range], values: dict[str, float], errors: Floats, correlations: Floats) -> Iterator[str]:
    # A value that may have either sign can be well known to be near zero.
    widths, is_signed = np.array([(each.high - each.low, each.low < 0 < each.high) for each in ranges]).T
    shares = errors / np.clip(np.abs(list(values.values())), np.where(is_signed, 0.05, 1e-12) * widths, widths)
    for i, j in zip(*np.triu_indices(len(ranges), 1), strict=True):
        if abs(correlations[i, j]) > (_ALIKE if max(shares[i], shares[j]) > 0.05 else _ALL_BUT_SAME):
            yield (
                f"The data can hardly tell {ranges[i].key} and {ranges[j].key} apart: their correlation is "
                f"{correlations[i, j]:.5f}, so any fault in the case moves both far. Fix one of them, or add "
                "measurements of another kind or place."
            )
    for each, share in zip(ranges, shares, strict=True):
        if share > 0.5:
            yield f"The data say little of {each.key}. So large a standard error is only a rough guide."
