"""Tables of a simulation study: any study's results, and the small-sample tables of the papers."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tablegen.core.inputs.lists import format_numbers
from tablegen.core.inputs.scheme import Ranks
from tablegen.errors import DataError
from tablegen.publishing.declarations.declaration import Declaration, Request, declared
from tablegen.publishing.declarations.parameters import (
    STORE,
    Parameter,
)
from tablegen.publishing.declarations.simulated import ERRORS, simulated_columns, with_error
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Phrase, TableModel, stub
from tablegen.version import __version__

if TYPE_CHECKING:
    from tablegen.fitting.simulation.designs import Design
    from tablegen.fitting.simulation.study import Result, Simulated, Study

EXACT_DECIMALS = 4


def _study(given: Any) -> Study:
    """None is the packaged one."""
    from tablegen.fitting.simulation.saved import load_study
    from tablegen.fitting.simulation.study import Study

    return given if isinstance(given, Study) else load_study(given)


STUDY = Parameter(
    "study", _study, "Saved by `tablegen simulate --save`, instead of the packaged one.", "FILE", kind=Path
)


def _table(request: Request, study: Study, columns: list[Column], rows: Sequence[Row], *notes: str) -> TableModel:
    source = f"From {study.samples:,} standard normal samples a row, with seed {study.seed}."
    metadata = {
        "generator": f"tablegen {__version__}",
        "certified": False,
        "samples": study.samples,
        "seed": study.seed,
    }
    name, title = request.declaration.name, request.declaration.title
    return TableModel(name, Phrase(title), columns, rows, [*map(Phrase, [*notes, source, ERRORS])], metadata=metadata)


def _find(study: Study, design: Design, method: str) -> Result:
    for result in study.results:
        if (result.method, result.n, result.censoring) == (method, design.n, design.censoring()):
            return result
    raise DataError(
        f"The study has no result for {method} on {design}; make one with `tablegen simulate TABLE --save FILE`."
    )


@declared("simulation", "Simulated bias, variance and mean square error", [STUDY])
def results(request: Request) -> TableModel:
    """Any study, a row for each design and method."""
    from tablegen.fitting.simulation.study import QUANTITIES

    study = _study(request[STUDY])
    columns = [
        stub("n"),
        Column("censoring", "censoring", "text", is_stub=True),
        Column("method", "method", "text", is_stub=True),
    ]
    columns += [column for key in QUANTITIES for column in simulated_columns(key)]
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
    return _table(request, study, columns, rows, note)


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
    from tablegen.fitting.simulation.papers import LIKELIHOODS, in_tenths

    for scheme in in_tenths(n):
        proportions = [f"{count / n:.1f}" for count in (scheme.left, scheme.right)]
        yield scheme, proportions, [_find(study, scheme, method) for method in LIKELIHOODS]


_PROPORTIONS = [stub("below", kind="number"), stub("above", kind="number")]
_CENSORED = "The proportions {below} and {above} are censored below and above."


def _plus_one(bias: Simulated) -> Simulated:
    return bias._replace(value=1 + bias.value)


def _moments(number: int, n: int, request: Request) -> TableModel:
    """Harter and Moore's Tables 2 and 3."""
    study, rows = _study(request[STUDY]), []
    for _, proportions, (both, known_sigma, known_mu) in _harter_moore_rows(study, n):
        figures = [both.bias_mu, _plus_one(both.bias_sigma), both.var_mu, both.cov, both.var_sigma]
        figures += [known_sigma.bias_mu, _plus_one(known_mu.bias_sigma), known_sigma.var_mu, known_mu.var_sigma]
        rows.append([*proportions, *(cell for figure in figures for cell in with_error(*figure))])
    keys = ["mean_mu", "mean_sigma", "var_mu", "cov", "var_sigma"]
    keys += ["mean_mu_known_sigma", "mean_sigma_known_mu", "var_mu_known_sigma", "var_sigma_known_mu"]
    columns = [*_PROPORTIONS, *(column for key in keys for column in simulated_columns(key))]
    notes = f"As Harter and Moore's Table {number}.", _CENSORED, "A parameter after a bar is known."
    return _table(request, study, columns, rows, *notes)


def _precision(number: int, n: int, request: Request) -> TableModel:
    """Harter and Moore's Tables 4 and 5."""
    study, rows = _study(request[STUDY]), []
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
            columns += [*simulated_columns(f"mse_{key}"), Column(f"asymptotic_{key}", Phrase(f"{{asymptotic_{key}}}"))]
    legend = (
        "A star marks the BLUE, whose variance is exact; AV is the asymptotic variance. A parameter after a bar is "
        "known."
    )
    return _table(request, study, columns, rows, f"As Harter and Moore's Table {number}.", _CENSORED, legend)


_MOMENTS = "Means and variances of the maximum-likelihood estimates"
_PRECISION = "Precision of the BLUE and of the maximum-likelihood estimates"
table_2 = Declaration(partial(_moments, 2, 10), "harter-moore-2", _MOMENTS + ", {n=10}", [STUDY])
table_3 = Declaration(partial(_moments, 3, 20), "harter-moore-3", _MOMENTS + ", {n=20}", [STUDY])
table_4 = Declaration(partial(_precision, 4, 10), "harter-moore-4", _PRECISION + ", {n=10}", [STUDY, STORE])
table_5 = Declaration(partial(_precision, 5, 20), "harter-moore-5", _PRECISION + ", {n=20}", [STUDY, STORE])


@declared("kwon", "Kwon's closed form and the MLE under Type-I censoring", [STUDY])
def kwon(request: Request) -> TableModel:
    """Kwon's Table 1."""
    from tablegen.fitting.simulation.designs import make_design
    from tablegen.fitting.simulation.papers import KWON_LIMITS, KWON_SIZES

    study, rows = _study(request[STUDY]), []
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
    columns += [
        column for key in ("mean_mu", "spread_mu", "mean_sigma", "spread_sigma") for column in simulated_columns(key)
    ]
    columns.append(Column("no_estimate", "no estimate", "integer"))
    note = (
        "As Kwon's Table 1. Values above {theta} are censored. Samples with no failure have no estimate, and are "
        "left out."
    )
    return _table(request, study, columns, rows, note)


def _spread(n: int, variance: Simulated) -> Simulated:
    """sqrt(n) times the standard deviation."""
    spread = math.sqrt(n * variance.value)
    return variance._replace(value=spread, se=n * variance.se / (2 * spread))


OF_THE_PAPERS = table_2, table_3, table_4, table_5, kwon
