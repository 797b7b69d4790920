"""Tables of simulated results. Each figure has its standard error, and no more digits than that supports."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from scipy.special import ndtri

from tablegen.arguments import whole_number
from tablegen.errors import DataError, UsageError
from tablegen.scheme import Ranks, Scheme, format_numbers
from tablegen.simulation.batches import MAX_SEED
from tablegen.simulation.designs import Design, make_design
from tablegen.simulation.papers import KWON_LIMITS, KWON_SIZES, LIKELIHOODS, in_tenths
from tablegen.simulation.pivots import FEWEST_SAMPLES, MAX_OBSERVED, Pivots, percentage_points, usual_samples
from tablegen.simulation.saved import load_study
from tablegen.simulation.study import QUANTITIES, Result, Simulated, Study, make_method
from tablegen.tables.model import Column, Phrase, Table, stub
from tablegen.tables.request import Figures, Request
from tablegen.tables.rows import Row
from tablegen.version import __version__

ERRORS = "A figure in parentheses is the simulation standard error, in units of the last digit."
EXACT_DECIMALS = 4
PROBABILITIES = ("0.005", "0.010", "0.025", "0.050", "0.100", "0.500", "0.900", "0.950", "0.975", "0.990", "0.995")


def with_error(value: float, se: float) -> list[str]:
    """Both to the place of the standard error's first digit. Nothing is shown for a parameter that was known."""
    if not (se and math.isfinite(value + se)):
        return ["", ""]
    decimals = max(0, -int(f"{se:.0e}".partition("e")[2]))
    return [f"{value:z.{decimals}f}", f"{se:.{decimals}f}"]


def _simulated(key: str, symbol: str | None = None) -> list[Column]:
    return [Column(key, Phrase(f"{{{symbol or key}}}")), Column(f"{key}_se", "se", is_error=True)]


def _table(name: str, title: str, study: Study, columns: list[Column], rows: Sequence[Row], *notes: str) -> Table:
    source = f"From {study.samples:,} standard normal samples a row, with seed {study.seed}."
    metadata = {
        "generator": f"tablegen {__version__}",
        "certified": False,
        "samples": study.samples,
        "seed": study.seed,
    }
    return Table(name, Phrase(title), columns, rows, [*map(Phrase, [*notes, source, ERRORS])], metadata=metadata)


def _find(study: Study, design: Design, method: str) -> Result:
    for result in study.results:
        if (result.method, result.n, result.censoring) == (method, design.n, design.censoring()):
            return result
    raise DataError(
        f"The study has no result for {method} on {design}; make one with `tablegen simulate TABLE --save FILE`."
    )


def results(request: Request) -> Table:
    """Any study, a row for each design and method."""
    study = request.study or load_study()
    columns = [
        stub("n"),
        Column("censoring", "censoring", "text", is_stub=True),
        Column("method", "method", "text", is_stub=True),
    ]
    columns += [column for key in QUANTITIES for column in _simulated(key)]
    rows = [
        [
            str(result.n),
            _censoring(result),
            result.method,
            *(cell for key in QUANTITIES for cell in with_error(*getattr(result, key))),
            str(result.no_estimate),
        ]
        for result in study.results
    ]
    columns.append(Column("no_estimate", "no estimate", "integer"))
    note = (
        "Biases are in units of {sigma}, the rest in units of {sigma_squared}. Samples with no estimate are left out."
    )
    return _table("simulation", "Simulated bias, variance and mean square error", study, columns, rows, note)


def _censoring(result: Result) -> str:
    def text(name: str, value: object) -> str:
        if name == "stages" and isinstance(value, tuple):
            return ",".join(f"{time:g}:{count}" for time, count in value)
        if isinstance(value, tuple):
            return format_numbers(value) if name == "ranks" else ",".join(map(str, value))
        return f"{value:g}" if isinstance(value, float) else str(value)

    given = [
        f"{name} {text(name, value)}" for name, value in result.censoring.items() if value or name in ("below", "above")
    ]
    return ", ".join(given) or "none"


def _harter_moore_rows(study: Study, n: int) -> Iterator[tuple[Ranks, list[str], list[Result]]]:
    for scheme in in_tenths(n):
        proportions = [f"{count / n:.1f}" for count in (scheme.left, scheme.right)]
        yield scheme, proportions, [_find(study, scheme, method) for method in LIKELIHOODS]


_PROPORTIONS = [stub("below", kind="number"), stub("above", kind="number")]
_CENSORED = "The proportions {below} and {above} are censored below and above."


def _plus_one(bias: Simulated) -> Simulated:
    return bias._replace(value=1 + bias.value)


def harter_moore_moments(number: int, n: int, request: Request) -> Table:
    """Harter and Moore's Tables 2 and 3."""
    study, rows = request.study or load_study(), []
    for _, proportions, (both, known_sigma, known_mu) in _harter_moore_rows(study, n):
        figures = [both.bias_mu, _plus_one(both.bias_sigma), both.var_mu, both.cov, both.var_sigma]
        figures += [known_sigma.bias_mu, _plus_one(known_mu.bias_sigma), known_sigma.var_mu, known_mu.var_sigma]
        rows.append([*proportions, *(cell for figure in figures for cell in with_error(*figure))])
    keys = ["mean_mu", "mean_sigma", "var_mu", "cov", "var_sigma"]
    keys += ["mean_mu_known_sigma", "mean_sigma_known_mu", "var_mu_known_sigma", "var_sigma_known_mu"]
    columns = [*_PROPORTIONS, *(column for key in keys for column in _simulated(key))]
    title = f"Means and variances of the maximum-likelihood estimates, {{n={n}}}"
    notes = f"As Harter and Moore's Table {number}.", _CENSORED, "A parameter after a bar is known."
    return _table(f"harter-moore-{number}", title, study, columns, rows, *notes)


def harter_moore_precision(number: int, n: int, request: Request) -> Table:
    """Harter and Moore's Tables 4 and 5."""
    study, rows = request.study or load_study(), []
    for scheme, proportions, (both, known_sigma, known_mu) in _harter_moore_rows(study, n):
        blue = request.tables.coefficients(n, decimals=EXACT_DECIMALS, **scheme.censoring())
        # Dividing by n would round a second time, so the asymptotic values are fetched with digits to spare.
        limit = request.tables.asymptotic(Fraction(scheme.left, n), Fraction(scheme.right, n), decimals=20)
        row = [*proportions]
        for variance, *pairs in (
            (blue.var_mu, (both.mse_mu, limit.var_mu), (known_sigma.mse_mu, limit.var_mu_known_sigma)),
            (blue.var_sigma, (both.mse_sigma, limit.var_sigma), (known_mu.mse_sigma, limit.var_sigma_known_mu)),
        ):
            row.append(f"{variance:f}")
            for mse, asymptotic in pairs:
                row += [*with_error(*mse), f"{asymptotic / n:.{EXACT_DECIMALS}f}"]
        rows.append(row)
    columns = [*_PROPORTIONS]
    for name, other in ("mu", "sigma"), ("sigma", "mu"):
        columns.append(Column(f"blue_var_{name}", Phrase(f"{{blue_var_{name}}}")))
        for key in name, f"{name}_known_{other}":
            columns += [*_simulated(f"mse_{key}"), Column(f"asymptotic_{key}", Phrase(f"{{asymptotic_{key}}}"))]
    title = f"Precision of the BLUE and of the maximum-likelihood estimates, {{n={n}}}"
    legend = (
        "A star marks the BLUE, whose variance is exact; AV is the asymptotic variance. A parameter after a bar is "
        "known."
    )
    return _table(
        f"harter-moore-{number}",
        title,
        study,
        columns,
        rows,
        f"As Harter and Moore's Table {number}.",
        _CENSORED,
        legend,
    )


def kwon(request: Request) -> Table:
    """Kwon's Table 1."""
    study, rows = request.study or load_study(), []
    for n in KWON_SIZES:
        for limit in KWON_LIMITS:
            for method in "kwon", "mle":
                result = _find(study, make_design(n, above=limit), method)
                figures = [
                    result.bias_mu,
                    _spread(n, result.var_mu),
                    _plus_one(result.bias_sigma),
                    _spread(n, result.var_sigma),
                ]
                cells = [cell for figure in figures for cell in with_error(*figure)]
                rows.append([str(n), f"{limit:g}", method, *cells, str(result.no_estimate)])
    columns = [stub("n"), stub("theta", kind="number"), Column("method", "method", "text", is_stub=True)]
    columns += [column for key in ("mean_mu", "spread_mu", "mean_sigma", "spread_sigma") for column in _simulated(key)]
    columns.append(Column("no_estimate", "no estimate", "integer"))
    note = (
        "As Kwon's Table 1. Values above {theta} are censored. Samples with no failure have no estimate, and are "
        "left out."
    )
    return _table("kwon", "Kwon's closed form and the MLE under Type-I censoring", study, columns, rows, note)


def _spread(n: int, variance: Simulated) -> Simulated:
    """sqrt(n) times the standard deviation."""
    spread = math.sqrt(n * variance.value)
    return Simulated(spread, n * variance.se / (2 * spread))


def pivots(request: Request) -> Table:
    """Percentage points from which exact intervals can be worked by hand."""
    if len(request.methods) > 1 or "all" in request.methods:
        raise UsageError("The table of pivots takes one method at a time.")
    (name,) = request.methods or ["blue"]
    seed = whole_number("--seed", request.seed, 0, MAX_SEED)
    probabilities = np.array(PROBABILITIES, dtype=float)

    def rows(scheme: Scheme) -> Iterator[Row]:
        if len(scheme.ranks) > MAX_OBSERVED:
            raise UsageError(
                f"Pivots are simulated for up to {MAX_OBSERVED} observed values; beyond that they are normal."
            )
        method = make_method(scheme, name)
        simulated = Pivots(scheme, method, usual_samples(scheme, method), seed)
        each = [simulated.percentile(0), 1 / simulated.sigma_ratio]
        each += [simulated.percentile(float(ndtri(percent / 100))) for percent in request.percentiles]
        points = [percentage_points(pivot, probabilities) for pivot in each]
        for k, probability in enumerate(PROBABILITIES):
            yield [probability, *(cell for values, errors in points for cell in with_error(values[k], errors[k]))]

    columns = [stub("probability", kind="number"), *_simulated("mu", "pivot_mu"), *_simulated("sigma", "pivot_sigma")]
    for percent in request.percentiles:
        value, error = _simulated(f"b{percent:g}")
        columns += [replace(value, heading=f"B{percent:g}"), error]
    notes = [
        "With confidence {probability}, {mu} is below {pivot_mu_limit} for the point {t} in the first column, and "
        "{sigma} "
        "is below {pivot_sigma_limit} for that in the second. A percentile's column is used like the first.",
        f"From at least {FEWEST_SAMPLES:,} samples, with seed {seed}.",
        ERRORS,
    ]
    title = f"Percentage points of the pivots for the method {name}"
    table = request.assemble(
        "pivots", title, Figures(None, None), columns, rows, notes, count=lambda _: len(PROBABILITIES)
    )
    return replace(table, notes=table.notes[:-1], metadata={**table.metadata, "method": name, "seed": seed})
