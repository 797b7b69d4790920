"""Tables of the linear estimators: coefficients, variances and efficiencies."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from tablegen.derived import amle
from tablegen.derived.constants import dixon_applies
from tablegen.derived.linear import METHODS, ODD, PARAMETERS, SUMMARY
from tablegen.inputs.arguments import one_of
from tablegen.inputs.scheme import Ranks, Scheme
from tablegen.lookup.needs import Cost, Need, foretold
from tablegen.lookup.results import Coefficients
from tablegen.lookup.tables import source_of
from tablegen.tables.by_scheme import ByScheme, cost_of
from tablegen.tables.figures import Figures
from tablegen.tables.model import Column, Grid, Group, Phrase, Table, stub
from tablegen.tables.request import Request
from tablegen.tables.rows import Row

DECIMALS, EFFICIENCY_DECIMALS = 6, 5
MIRRORED = 100_000  # results kept for their mirror images: every scheme and method of one n
BY_COUNTS = Grid(across="right", down="left")
HEADINGS = {
    "blue": "BLUE",
    "ban": "BAN",
    "ban-quantile": "BAN, quantiles",
    "gupta": "Gupta",
    "dixon": "Dixon",
    "amle": "AMLE",
}
TITLE = "Coefficients of the linear estimators"
MARGINS: dict[str, tuple[str, ...]] = {
    "Var": ("var_mu", "var_sigma"),
    "Cov": ("cov", ""),
    "Bias": ("bias_mu", "bias_sigma"),
}
USE = "Each estimate is the sum of the ordered observations times the coefficients under it."
UNITS = "Variances and covariances are in units of {sigma_squared}."


def coefficients(request: Request) -> Table:
    """As Ali and Chan's Table 1."""
    figures, methods = request.figures(DECIMALS), _methods(request, ["blue"], METHODS)
    solve = lru_cache(1)(lambda scheme: _solve(request, scheme, methods, figures))
    is_single = len(request.sizes) == 1 and not request.all_schemes
    # For the eye, each scheme's variances stand with its coefficients. A single list has them as its summary.
    has_margins = not request.is_export and (request.layout == "grid" or (request.layout is None and not is_single))
    has_margins |= bool(request.known) and not is_single and not request.is_export
    has_offsets = bool(request.known) and request.is_export  # a column of their own, since CSV has no summary

    def rows(scheme: Scheme) -> Iterator[Row]:
        columns: list[Iterable[str]] = []
        for c in solve(scheme):
            columns += [figures.each(getattr(c, name)[request.order]) for name in _free(c.known)]
            columns += [[figures(c.offset)] * len(c.ranks)] * has_offsets
        yield from zip(map(str, request.labels(scheme)), *columns, strict=True)
        yield from _margins(solve(scheme), figures) if has_margins else ()

    notes = ["Each estimate is the sum of the ordered observations times its coefficients." if has_margins else USE]
    if request.all_schemes and request.half:
        notes.append("To interchange {left} and {right}, reverse the coefficients and negate those of {sigma_hat}.")
        notes += [f"That also negates the {'offset' if request.known else 'covariance'}."] * has_margins
    table = ByScheme(
        "coefficients",
        TITLE + _title_of_known(request.known),
        figures,
        _coefficient_columns(methods, request.known, has_offsets),
        rows,
        notes + _notes_on_known(request.known) + [UNITS] * (is_single or has_margins),
        lambda scheme: len(scheme.ranks) + len(MARGINS) * has_margins,
        _cost(request, figures, methods),
        fewest=request.fewest,
        grid=Grid(across="i"),
    ).table(request)
    if not is_single:
        return table
    with foretold():
        return _with_summary(table, solve(*request.schemes(request.sizes[0], request.fewest)), figures)


def of_result(c: Coefficients, figures: Figures) -> Table:
    """A look-up's own result."""
    rows = [*zip(map(str, c.ranks), *(figures.each(getattr(c, name)) for name in _free(c.known)), strict=True)]
    columns = _coefficient_columns([c.method], c.known)
    title = Phrase(f"{TITLE}{_title_of_known(c.known)}, {{n={c.n}}}")
    notes = [
        *map(Phrase, (USE, *_notes_on_known(c.known), UNITS)),
        *["Not certified: computed in float64."] * (not c.certified),
    ]
    return _with_summary(Table("coefficients", title, columns, rows, notes, fixed={"n": c.n}), [c], figures)


def _free(known: str | None) -> list[str]:
    return [name for name in PARAMETERS if name != known]


def _title_of_known(known: str | None) -> str:
    return f", {{{known}}} known" if known else ""


def _notes_on_known(known: str | None) -> list[str]:
    return [f"Add the offset times the known {{{known}}}."] if known else []


def _coefficient_columns(methods: list[str], known: str | None, has_offsets: bool = False) -> list[Column]:
    symbols = {name: f"{name}_hat" for name in _free(known)} | ({"offset": "offset"} if has_offsets else {})
    return [stub("i"), *(column for method in methods for column in _columns(method, **symbols))]


def _shown_margins(solved: list[Coefficients]) -> dict[str, tuple[str, ...]]:
    is_biased, margins = any(c.method == "ban-quantile" for c in solved), MARGINS
    if known := solved[0].known:
        (free,) = _free(known)
        margins = {"Offset": ("offset",), "Var": (f"var_{free}",), "Bias": (f"bias_{free}",)}
    return {label: keys for label, keys in margins.items() if is_biased or label != "Bias"}


def _margins(solved: list[Coefficients], figures: Figures) -> list[Row]:
    return [
        [label, *(key and figures(getattr(c, key)) for c in solved for key in keys)]
        for label, keys in _shown_margins(solved).items()
    ]


def _with_summary(table: Table, solved: list[Coefficients], figures: Figures) -> Table:
    keys = [key for pair in _shown_margins(solved).values() for key in pair if key]
    cells = {c.method: {key: figures(getattr(c, key)) for key in keys} for c in solved}
    return replace(table, summary=_margins(solved, figures), metadata={**table.metadata, "summary": cells})


def variances(request: Request) -> Table:
    figures = request.figures(DECIMALS)
    methods = _methods(request, ["blue"], METHODS if "all" in request.methods else (*METHODS, "amle"))
    unbiased, bias = ("var_mu", "var_sigma", "cov"), ("bias_mu", "bias_sigma", "mse_mu", "mse_sigma")
    keys = {method: unbiased + bias if method == "ban-quantile" else unbiased for method in methods}

    @lru_cache(MIRRORED)
    def summary(scheme: Scheme, method: str) -> dict[str, Any]:
        if (mirror := _mirror_image(request, scheme)) is not None:
            return {key: _negated(x) if key in ODD else x for key, x in summary(mirror, method).items()}
        source = source_of(request.tables)
        if method == "amle":
            formula = partial(amle.variances, amle.fixed_ranks(scheme))
            values = source.evaluate(scheme, figures.decimals, Need.PRODUCT, formula)
        else:
            values = source.solution(scheme, method, figures.decimals, slice(-len(SUMMARY), None))
        return dict(zip(SUMMARY, values.tolist(), strict=False))

    def rows(scheme: Scheme) -> list[Row]:
        return [[figures(summary(scheme, method)[key]) for method in methods for key in keys[method]]]

    columns = [column for method in methods for column in _columns(method, **{key: key for key in keys[method]})]
    notes = [UNITS]
    if "amle" in methods:
        notes.append(
            "Those of the AMLE are the approximations (5.7) to (5.9) of Balakrishnan, Gupta and Panchapakesan."
        )
    if "ban-quantile" in methods:
        notes.append("Biases are in units of {sigma}.")
    if request.all_schemes and request.half:
        notes.append("Interchanging {left} and {right} negates the covariance and any bias of {mu_hat}.")
    title, cost = f"Variances of the {'linear ' * ('amle' not in methods)}estimators", _cost(request, figures, methods)
    return ByScheme("variances", title, figures, columns, rows, notes, cost=cost, grid=BY_COUNTS).table(request)


def efficiencies(request: Request) -> Table:
    """As Ali and Chan's Table 2."""
    figures = request.figures(EFFICIENCY_DECIMALS)
    rivals = [*METHODS[1:], "dixon"]
    has_dixon = any(dixon_applies(scheme) for n in request.sizes for scheme in request.schemes(n))
    methods = _methods(request, rivals if has_dixon else rivals[:-1], [*METHODS, "dixon"])

    @lru_cache(MIRRORED)
    def cells(scheme: Scheme, method: str) -> list[str]:
        if (mirror := _mirror_image(request, scheme)) is not None:
            return cells(mirror, method)
        if method == "dixon" and len(methods) + request.all_schemes > 1 and not dixon_applies(scheme):
            return [""]
        ratios = request.tables.efficiency(scheme.n, method=method, decimals=figures.decimals, **scheme.censoring())
        return [figures(ratio) for ratio in ratios if ratio is not None]

    def rows(scheme: Scheme) -> list[Row]:
        return [[cell for method in methods for cell in cells(scheme, method)]]

    three = {"mu": "mu_hat", "sigma": "sigma_hat", "joint": "joint"}
    columns = [column for method in methods for column in _columns(method, **three)[: 1 if method == "dixon" else 3]]
    notes = [
        "Each is the BLUE's variance over the method's mean square error; {joint} is the ratio of the determinants."
    ]
    if "dixon" in methods:
        notes.append("Dixon's mean needs symmetric censoring.")
    if request.all_schemes and request.half:
        notes.append("Interchanging {left} and {right} changes nothing.")
    title, cost = "Efficiencies relative to the BLUE", _cost(request, figures, [*methods, "blue"] * 2)
    return ByScheme("efficiencies", title, figures, columns, rows, notes, cost=cost, grid=BY_COUNTS).table(request)


def _methods(request: Request, usual: list[str], known: Sequence[str]) -> list[str]:
    if "all" in request.methods:
        return list(known)
    return list(dict.fromkeys(one_of("linear method", method, known) for method in request.methods)) or usual


def _cost(request: Request, figures: Figures, methods: list[str]) -> Callable[[Scheme], Cost]:
    return cost_of(request, figures, Need.SOLVE if "blue" in methods else Need.PRODUCT, len(methods))


def _mirror_image(request: Request, scheme: Scheme) -> Ranks | None:
    """If the table has had it already."""
    return (
        scheme.mirrored() if request.all_schemes and isinstance(scheme, Ranks) and scheme.left > scheme.right else None
    )


def _negated(value: Any) -> Any:
    return value and (value.copy_negate() if isinstance(value, Decimal) else -value)  # unary minus would round


def _columns(method: str, **symbols: str) -> list[Column]:
    group = Group(method, HEADINGS[method])
    return [Column(key, Phrase(f"{{{symbol}}}"), group=group) for key, symbol in symbols.items()]


def _solve(request: Request, scheme: Scheme, methods: list[str], figures: Figures) -> list[Coefficients]:
    look_up = partial(request.tables.coefficients, known=request.known)
    return [look_up(scheme.n, method=method, decimals=figures.decimals, **scheme.censoring()) for method in methods]
