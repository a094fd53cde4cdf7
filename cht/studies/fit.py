"""The inverse problem: the values of a case that best explain its measurements."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cht.case.reader import CaseOrPath, as_case, changed
from cht.case.solving.run import Report
from cht.errors import InputError
from cht.output.folder import write_json
from cht.output.report.page import Page
from cht.output.result import Result, solve
from cht.studies.distribution import Distribution, recover
from cht.studies.estimation import estimate
from cht.studies.knots import Load
from cht.studies.misfit import Misfit
from cht.studies.readings import Readings
from cht.studies.runner import Runner, silently
from cht.studies.study import FORMAT, Study, add_rows, write_rows
from cht.studies.units import varied_unit
from cht.studies.variables import Vary, read_ranges, with_counts_found

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_OTHER_STARTS = 0.5, 0.2, 0.8, 1e-2, 1e-4
"""As shares of the ranges. Much of a wide one may be a plateau, on which a fit would not move."""
_USUAL_KNOTS, _MOST_KNOTS = (40, 100), 500


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Study):
    """The `values` that fit best, in the case's units, and the `result` of a run with them.

    There is a row for each key; or for a distribution, one for each place along it, and then its value is a table as a
    case takes it. A standard error is None if the data do not fix that value. `noise` is what they assume, in K.
    """

    values: dict[str, Any]
    standard_errors: dict[str, Any]
    correlations: dict[str, dict[str, float | None]]
    noise: float | None
    runs: int
    result: Result
    _distribution: Distribution | None = None
    _kind: ClassVar[str] = "Fit"
    file: ClassVar[str] = "fit.json"

    @property
    def summary(self) -> dict[str, Any]:
        return self.result.summary

    def headlines(self) -> list[tuple[str, str]]:
        if (along := self._distribution) is None:
            found = [(key, self._with_error(key)) for key in self.values]
        else:
            key, count = along.load.key, len(along.values)
            spread = f"{along.values.min():.4g} to {along.values.max():.4g} {varied_unit(key, self.case)}"
            found = [
                (key, f"{spread} along {along.load.along}"),
                ("", f"standard errors {along.standard_errors.min():.2g} to {along.standard_errors.max():.2g}"),
                ("", f"the data fix about {along.fitted:.1f} of its {count} values, and smoothing the rest"),
            ]
        for name, error in self.summary["measurements"].items():
            found.append((f"Against {name}", f"rms {error['rms']:.3g} K, worst {error['max']:.3g} K"))
        noise = [] if self.noise is None else [("Noise", f"the errors are for {self.noise:.3g} K")]
        return [*found, *noise, ("Runs", f"{self.runs:,}")]

    def _with_error(self, key: str) -> str:
        value, error, unit = self.values[key], self.standard_errors[key], f" {varied_unit(key, self.case)}".rstrip()
        return f"{value:.6g}{unit}, with no standard error" if error is None else f"{value:.6g} ± {error:.3g}{unit}"

    def _write(self, folder: Path) -> None:
        write_rows(folder / ("fit.csv" if self._distribution is None else "distribution.csv"), self.rows)
        keys = "values", "standard_errors", "correlations", "noise", "runs", "warnings", "summary"
        write_json(folder / self.file, {"format": FORMAT, **{key: getattr(self, key) for key in keys}})

    def _figures(self) -> dict[str, "Figure"]:
        from cht.output.plots.figures import measurement_figures
        from cht.studies.plots.fit import along_boundary

        solution = self.result._solution
        along = {} if self._distribution is None else {"distribution": along_boundary(solution, self._distribution)}
        return along | measurement_figures(solution)

    def _report(self, page: Page) -> None:
        if self._distribution is not None:
            page.heading("The distribution")
            page.note("95 % of the true values should lie between low and high.")
            add_rows(page, self.rows)
        elif len(self.values) > 1:
            page.heading("Correlations")
            page.table(["", *self.values], ([key, *row.values()] for key, row in self.correlations.items()))

    def _final(self) -> Result:
        return self.result


def fit(
    case: CaseOrPath,
    vary: Vary = (),
    *,
    distribution: str | None = None,
    along: str | None = None,
    knots: int | None = None,
    noise: float | None = None,
    report: Report = silently,
) -> Fit:
    """Estimate the keys that `vary` gives a (low, high); or one load's whole `distribution` along its boundary.

    `noise` is the standard deviation in K of the measurements whose tables state none. A distribution needs it, and is
    a table with about so many `knots`, against the coordinate `along`: "s" by default, "x" or "y".
    """
    runner = Runner(as_case(case))
    if not runner.case.measurements:
        raise InputError("the case has none to fit. Add a [measurements.NAME] with a table of them.", "measurements")
    if bool(vary) == (distribution is not None):
        raise InputError("give either --vary KEY=LOW:HIGH, or --distribution KEY.", "--vary")
    if distribution is not None:
        return _fit_distribution(runner, distribution, along or "s", knots, noise, report)
    if along is not None or knots is not None:
        raise InputError("it is for a --distribution. Leave it out.", "--knots" if along is None else "--along")
    return _fit_values(runner, vary, noise, report)


def _fit_values(runner: Runner, vary: Vary, noise: float | None, report: Report) -> Fit:
    ranges = with_counts_found(runner, read_ranges(vary))
    for key in (each.key for each in ranges if each.is_whole or each.key.startswith("measurements.")):
        raise InputError("a count or a measurement cannot be fitted. Sweep it, and compare the misfits.", key)
    points = [{each.key: each.value(each.start(runner.own_value(each.key))) for each in ranges}]
    points += [{each.key: each.value(share) for each in ranges} for share in _OTHER_STARTS]
    sound, setup = runner.first_sound(points)
    runner.refuse_unused(setup, sound)
    model = Misfit(runner, ranges, Readings.of(setup, noise))
    found = estimate(model, [np.array(list(point.values())) for point in points[points.index(dict(sound)) :]], report)
    result = solve(changed(runner.case, found.values))
    return Fit(
        case=runner.case,
        rows=[
            {"key": key, "value": found.values[key], "standard_error": e} for key, e in found.standard_errors.items()
        ],
        warnings=[*found.warnings, *_of_the_run(result, found.noise)],
        values=found.values,
        standard_errors=found.standard_errors,
        correlations=found.correlations,
        noise=found.noise,
        runs=model.runs + 1,
        result=result,
        _inputs=setup.files,
    )


def _fit_distribution(
    runner: Runner, key: str, along: str, knots: int | None, noise: float | None, report: Report
) -> Fit:
    setup = runner.set_up({})
    load, readings = Load.named(key, along, setup), Readings.of(setup, noise)
    if setup.timing is not None:
        raise InputError(
            "the case is transient, and a distribution needs a steady one. Give the load as a table or a formula, and "
            "fit its numbers with --vary.",
            "--distribution",
        )
    if readings.noise is None:
        raise InputError(
            "a distribution is smoothed to suit the noise. Give a reading's standard deviation.", "--noise"
        )
    if knots is not None and not 3 <= knots <= _MOST_KNOTS:
        raise InputError(f"the value is {knots}. Give from 3 to {_MOST_KNOTS}.", "--knots")
    found = recover(runner, load, readings, knots or int(np.clip(2 * len(readings.points), *_USUAL_KNOTS)), report)
    result, typical = solve(changed(runner.case, {load.key: found.table})), found.noise * readings.typical_noise
    columns = {along: found.places, load.quantity.rpartition(".")[2]: found.values}
    columns |= {"standard_error": found.standard_errors, "low": found.low, "high": found.high}
    return Fit(
        case=runner.case,
        rows=[dict(zip(columns, row, strict=True)) for row in np.column_stack(list(columns.values())).tolist()],
        warnings=[*found.warnings, *_of_the_run(result, typical)],
        values={load.key: found.table},
        standard_errors={load.key: found.standard_errors.tolist()},
        correlations={},
        noise=typical,
        runs=found.runs + 1,
        result=result,
        _distribution=found,
        _inputs=setup.files,
    )


def _of_the_run(result: Result, noise: float | None) -> list[str]:
    found, error = list(result.summary["warnings"]), result.summary.get("mesh", {}).get("estimated_error", 0.0)
    if noise is not None and noise < error:
        found.insert(
            0,
            f"The mesh may be out by {error:.2g} K, which is more than the noise of {noise:.2g} K, and the standard "
            "errors leave that out. Fit again with a smaller mesh.size, and compare.",
        )
    return found
