"""The coefficients of the linear estimators."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial

from tablegen.certified.derived.linear import METHODS, PARAMETERS
from tablegen.certified.lookup.needs import need_of
from tablegen.certified.lookup.results import Coefficients
from tablegen.core.inputs.arguments import one_of
from tablegen.core.inputs.scheme import Scheme
from tablegen.core.system.forecasts import without_forecast
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared
from tablegen.publishing.declarations.parameters import (
    ALL_SCHEMES,
    CENSORING,
    DECIMALS,
    FROM_LARGEST,
    HALF,
    STORE,
    N,
    Parameter,
    some_of,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Grid, Phrase, Spanner, TableModel, stub

HEADINGS = {
    "blue": "BLUE",
    "ban": "BAN",
    "ban-quantile": "BAN, quantiles",
    "gupta": "Gupta",
    "dixon": "Dixon",
    "amle": "AMLE",
}
MARGINS: dict[str, tuple[str, ...]] = {
    "Var": ("var_mu", "var_sigma"),
    "Cov": ("cov", ""),
    "Bias": ("bias_mu", "bias_sigma"),
}
USE = "Each estimate is the sum of the ordered observations times the coefficients under it."
UNITS = "Variances and covariances are in units of {sigma_squared}."

METHOD = some_of("method", "linear method", METHODS, METHODS, "blue")
KNOWN: Parameter[str | None] = Parameter(
    "known",
    partial(one_of, "known parameter", choices=PARAMETERS),
    "Give the coefficients for the other parameter.",
    "mu|sigma",
    choices=PARAMETERS,
)
WEIGHTS = {"mu": Quantity("mu", "{mu_hat}"), "sigma": Quantity("sigma", "{sigma_hat}", is_odd=True)}
OFFSET = Quantity("offset", "{offset}")


@declared(
    "coefficients",
    "Coefficients of the linear estimators",
    [N, *CENSORING, ALL_SCHEMES, METHOD, KNOWN, DECIMALS, HALF, FROM_LARGEST, STORE],
    axes=[stub("n"), stub("i")],
    quantities=[*WEIGHTS.values(), OFFSET],
    surveys=[
        Survey({"n": "2-20", "all_schemes": True, "method": "all"}, ["n left right i"]),
        Survey({"n": "2-20", "all_schemes": True, "method": "all"}, ["i", "n left right"]),
        Survey({"n": "2-50", "method": "all"}, ["n i"]),
        Survey({"n": "2-50", "method": "all"}, ["i"]),
    ],
    grid=Grid(across="i"),
    decimals=6,
)
def coefficients(request: Request) -> TableModel:
    """As Ali and Chan's Table 1."""
    methods, known = request[METHOD], request[KNOWN]
    samples = Schemes(request, fewest=1 if known else 2)
    figures, is_single = samples.figures, len(samples.sizes) == 1 and not samples.all_schemes
    # For the eye, each scheme's variances stand with its coefficients. A single list has them as its summary.
    has_margins = not request.is_export and (request.layout == "grid" or (request.layout is None and not is_single))
    has_margins |= bool(known) and not is_single and not request.is_export
    has_offsets = bool(known) and request.is_export  # a column of their own, since CSV has no summary

    @lru_cache(1)
    def solve(scheme: Scheme) -> list[Coefficients]:
        look_up = partial(request.tables.coefficients, scheme.n, known=known, decimals=figures.decimals)
        return [look_up(method=method, **scheme.censoring()) for method in methods]

    def rows(scheme: Scheme) -> Iterator[Row]:
        columns: list[Iterable[str]] = []
        for c in solve(scheme):
            columns += [figures.each(getattr(c, name)[samples.order]) for name in _free(c.known)]
            columns += [[figures(c.offset)] * len(c.ranks)] * has_offsets
        yield from zip(map(str, samples.labels(scheme)), *columns, strict=True)
        yield from _margins(solve(scheme), figures) if has_margins else ()

    notes = ["Each estimate is the sum of the ordered observations times its coefficients." if has_margins else USE]
    if samples.omits_mirror_images:
        notes.append("To interchange {left} and {right}, reverse the coefficients and negate those of {sigma_hat}.")
        notes += [f"That also negates the {'offset' if known else 'covariance'}."] * has_margins
    table = ByScheme(
        samples,
        _columns(methods, known, has_offsets),
        rows,
        notes + _notes_on_known(known) + [UNITS] * (is_single or has_margins),
        lambda scheme: len(scheme.ranks) + len(MARGINS) * has_margins,
        partial(samples.cost, needs=[*map(need_of, methods)]),
        title=_title(known),
    ).table()
    if not is_single:
        return table
    with without_forecast():
        return _with_summary(table, solve(*samples), figures)


def of_result(c: Coefficients, figures: NumberFormatter) -> TableModel:
    """A look-up's own result."""
    rows = [*zip(map(str, c.ranks), *(figures.each(getattr(c, name)) for name in _free(c.known)), strict=True)]
    columns = [stub("i"), *_columns([c.method], c.known)]
    title = Phrase(f"{_title(c.known)}, {{n={c.n}}}")
    notes = [
        *map(Phrase, (USE, *_notes_on_known(c.known), UNITS)),
        *["Not certified: computed in float64."] * (not c.certified),
    ]
    return _with_summary(TableModel("coefficients", title, columns, rows, notes, fixed={"n": c.n}), [c], figures)


def _free(known: str | None) -> list[str]:
    return [name for name in PARAMETERS if name != known]


def _title(known: str | None) -> str:
    return coefficients.title + f", {{{known}}} known" * bool(known)


def _notes_on_known(known: str | None) -> list[str]:
    return [f"Add the offset times the known {{{known}}}."] if known else []


def _columns(methods: list[str], known: str | None, has_offsets: bool = False) -> list[Column]:
    shown = [WEIGHTS[name] for name in _free(known)] + [OFFSET] * has_offsets
    return [column for method in methods for column in under(method, shown)]


def under(method: str, shown: Sequence[Quantity]) -> list[Column]:
    return [quantity.column(group=Spanner(method, HEADINGS[method])) for quantity in shown]


def _shown_margins(solved: list[Coefficients]) -> dict[str, tuple[str, ...]]:
    is_biased, margins = any(c.method == "ban-quantile" for c in solved), MARGINS
    if known := solved[0].known:
        (free,) = _free(known)
        margins = {"Offset": ("offset",), "Var": (f"var_{free}",), "Bias": (f"bias_{free}",)}
    return {label: keys for label, keys in margins.items() if is_biased or label != "Bias"}


def _margins(solved: list[Coefficients], figures: NumberFormatter) -> list[Row]:
    return [
        [label, *(key and figures(getattr(c, key)) for c in solved for key in keys)]
        for label, keys in _shown_margins(solved).items()
    ]


def _with_summary(table: TableModel, solved: list[Coefficients], figures: NumberFormatter) -> TableModel:
    keys = [key for pair in _shown_margins(solved).values() for key in pair if key]
    cells = {c.method: {key: figures(getattr(c, key)) for key in keys} for c in solved}
    return replace(table, summary=_margins(solved, figures), metadata={**table.metadata, "summary": cells})
