"""How precise the linear estimators are: variances and efficiencies."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any

from tablegen.certified.derived import amle, constants
from tablegen.certified.derived.constants import dixon_applies
from tablegen.certified.derived.linear import METHODS, ODD, SUMMARY
from tablegen.certified.lookup.needs import Need, need_of
from tablegen.certified.lookup.reader import source_of
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.publishing.catalogue.coefficients import UNITS, under
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared, quantities
from tablegen.publishing.declarations.parameters import (
    ALL_SCHEMES,
    CENSORING,
    DECIMALS,
    FROM_LARGEST,
    HALF,
    STORE,
    N,
    some_of,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Grid, TableModel, stub

MIRRORED = 100_000  # results kept for their mirror images: every scheme and method of one n
BY_COUNTS = Grid(across="right", down="left")

EVERY_SCHEME = replace(ALL_SCHEMES, help="Every (left, right), as when no censoring is given.")
METHOD = some_of("method", "linear method", (*METHODS, "amle"), METHODS, "blue")
RIVAL = some_of("method", "linear method", (*METHODS, "dixon"), (*METHODS, "dixon"), ())
RATIOS = Quantity("mu", "{mu_hat}"), Quantity("sigma", "{sigma_hat}"), Quantity("joint", "{joint}")


@declared(
    "variances",
    "Variances of the linear estimators",
    [N, *CENSORING, EVERY_SCHEME, METHOD, DECIMALS, HALF, FROM_LARGEST, STORE],
    axes=[stub("n")],
    quantities=quantities(*SUMMARY),
    surveys=[
        Survey({"n": "2-20", "method": "all"}, ["right", "left"]),
        *(Survey({"n": "2-20", "half": half, "method": "all"}, ["n left right"]) for half in (True, False)),
        *(Survey({"n": "2-100", "left": 0, "method": "all"}, scale=scale) for scale in ("", "square root")),
    ],
    grid=BY_COUNTS,
    decimals=6,
)
def variances(request: Request) -> TableModel:
    samples, methods, source = Schemes(request, fewest=2, every=True), request[METHOD], source_of(request.tables)
    figures, unbiased, biases = samples.figures, variances.quantities[:3], variances.quantities[3:]
    own = {"ban-quantile": variances.quantities, "amle": unbiased}
    shown = {method: own.get(method) or request.shown(unbiased, biases) for method in methods}

    @lru_cache(MIRRORED)
    def summary(scheme: Scheme, method: str) -> dict[str, Any]:
        if (mirror := _mirror_image(samples, scheme)) is not None:
            return {key: _negated(x) if key in ODD else x for key, x in summary(mirror, method).items()}
        if method == "amle":
            formula = partial(amle.variances, amle.fixed_ranks(scheme))
            values = source.evaluate(scheme, figures.decimals, Need.PRODUCT, formula)
        else:
            values = source.solution(scheme, method, figures.decimals, slice(-len(SUMMARY), None))
        return dict(zip(SUMMARY, values.tolist(), strict=False))

    def rows(scheme: Scheme) -> list[Row]:
        return [[figures(summary(scheme, method)[each.key]) for method in methods for each in shown[method]]]

    columns = [column for method in methods for column in under(method, shown[method])]
    notes = [UNITS]
    if "amle" in methods:
        notes.append(
            "Those of the AMLE are the approximations (5.7) to (5.9) of Balakrishnan, Gupta and Panchapakesan."
        )
    if "ban-quantile" in methods:
        notes.append("Biases are in units of {sigma}.")
    if samples.omits_mirror_images:
        notes.append("Interchanging {left} and {right} negates the covariance and any bias of {mu_hat}.")
    cost = partial(_cost, samples, methods)
    title = variances.title.replace("linear ", "") if "amle" in methods else None
    return ByScheme(samples, columns, rows, notes, cost=cost, title=title).table()


@declared(
    "efficiencies",
    "Efficiencies relative to the BLUE",
    [N, *CENSORING, EVERY_SCHEME, RIVAL, DECIMALS, HALF, FROM_LARGEST, STORE],
    axes=[stub("n")],
    quantities=RATIOS,
    surveys=[
        Survey({"n": "2-20"}, ["right", "left"]),
        *(Survey({"n": "2-20", "half": half}, ["n left right"]) for half in (True, False)),
        Survey({"n": "2-100", "left": 0}),
    ],
    grid=BY_COUNTS,
    decimals=5,
)
def efficiencies(request: Request) -> TableModel:
    """As Ali and Chan's Table 2."""
    samples = Schemes(request, fewest=2, every=True)
    figures, methods = samples.figures, request[RIVAL] or [*METHODS[1:], *["dixon"] * any(map(dixon_applies, samples))]

    is_sparse = len(methods) + samples.all_schemes > 1

    @lru_cache(MIRRORED)
    def rows(scheme: Scheme) -> list[Row]:
        if (mirror := _mirror_image(samples, scheme)) is not None:
            return rows(mirror)
        some = [method for method in methods if method != "dixon" or dixon_applies(scheme) or not is_sparse]
        if not some:
            return []
        formula = partial(constants.efficiencies, scheme, methods=some)
        ratios = figures.each(source_of(request.tables).evaluate(scheme, figures.decimals, Need.SOLVE, formula))
        return [[next(ratios) if column.group and column.group.key in some else "" for column in columns]]

    dixon = [replace(column, is_sparse=is_sparse) for column in under("dixon", RATIOS[:1])]
    columns = [column for method in methods for column in (dixon if method == "dixon" else under(method, RATIOS))]
    notes = [
        "Each is the BLUE's variance over the method's mean square error; {joint} is the ratio of the determinants."
    ]
    if "dixon" in methods:
        notes.append("Dixon's mean needs symmetric censoring.")
    if samples.omits_mirror_images:
        notes.append("Interchanging {left} and {right} changes nothing.")
    cost = partial(_cost, samples, ["blue", *methods])
    return ByScheme(samples, columns, rows, notes, cost=cost).table()


def _cost(samples: Schemes, methods: Sequence[str], scheme: Scheme) -> Cost:
    if _mirror_image(samples, scheme):
        return Cost(0)
    # The AMLE takes a pair of ranks only across a gap, and Dixon's mean is rare.
    has_gaps = not (isinstance(scheme, Ranks) and scheme.is_window)
    are_light = {"amle": not has_gaps, "dixon": not dixon_applies(scheme)}
    return samples.cost(scheme, [Need.SINGLE if are_light.get(method) else need_of(method) for method in methods])


def _mirror_image(samples: Schemes, scheme: Scheme) -> Ranks | None:
    """If the table has had it already."""
    return (
        scheme.mirrored() if samples.all_schemes and isinstance(scheme, Ranks) and scheme.left > scheme.right else None
    )


def _negated(value: Any) -> Any:
    return value and (value.copy_negate() if isinstance(value, Decimal) else -value)  # unary minus would round
