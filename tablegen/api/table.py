"""`tablegen.table`."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, cast

import tablegen
from tablegen.api.document import Table, styled, write
from tablegen.api.options import opened, sample_sizes, taken
from tablegen.catalogue import CATALOGUE, coefficients, moments
from tablegen.derived.linear import PARAMETERS
from tablegen.errors import UsageError
from tablegen.inputs.arguments import listed, one_of, true_or_false, whole_number
from tablegen.inputs.exact import percents, proportion
from tablegen.inputs.limits import MAX_DECIMALS, MAX_UNITS
from tablegen.inputs.lists import parse_numbers
from tablegen.inputs.scheme import Censoring
from tablegen.lookup.results import Coefficients, Marginals
from tablegen.rendering.style import Style
from tablegen.system.progress import no_effect
from tablegen.tables import model
from tablegen.tables.figures import Figures
from tablegen.tables.request import MAX_ALL_SCHEMES_N, Request

OPTIONS = frozenset().union(*(entry.options for entry in CATALOGUE.values()))
SWITCHES = ("all_schemes", "from_largest")
FLOAT_DECIMALS = 15
MAX_SUBGROUP_COLUMNS = 1000
FOR_EVERY_STORED_SIZE = ("range", "control-charts")
NOT_FROM_A_STORE = ("harter-moore-2", "harter-moore-3", "kwon", "simulation", "pivots")


def table(name: Any, /, **options: Any) -> Table:
    """A table of the catalogue, as `tablegen show` prints it: `table("means", n="2-20", decimals=5, layout="grid")`.

    The keywords are the options of `show`, with _ for -; `half=False` is --full, and `output=` saves the table.
    In place of a name, give a result to be shown: coefficients, marginals, a fit, a study or an audit.
    """
    style, output = styled(options)
    document = _from_catalogue(name, style, options) if isinstance(name, str) else _of_result(name, style, options)
    if output:
        write(document, style, output)
    return document


def _from_catalogue(name: str, style: Style, options: dict[str, Any]) -> Table:
    entry = CATALOGUE[one_of("table", name, CATALOGUE)]
    store, half = options.pop("tables", None), options.pop("half", None)
    if unknown := options.keys() - OPTIONS:
        raise TypeError(f"table() got an unexpected keyword argument {min(unknown)!r}")
    switches = {key: True for key in SWITCHES if true_or_false(key, options.pop(key, None))}
    given = {key: value for key, value in options.items() if value is not None} | switches
    if idle := given.keys() - entry.options:
        raise UsageError(f"--{min(idle).replace('_', '-')} does not apply to the table {name}; leave it out.")
    if store is not None and name in NOT_FROM_A_STORE:
        no_effect("--tables", f"the table {name} is simulated")
    request = make_request(name, opened(store), given)

    def make(style: Style) -> model.Table:
        is_half = style.form == "latex" if half is None else true_or_false("half", half)
        shape = {"is_export": style.is_export, "half": is_half, "layout": style.layout, "headings": style.heading}
        return entry.make(replace(request, **cast(Any, shape)))

    document = Table(make, style, is_exact=(request.decimals or 0) > FLOAT_DECIMALS)
    first = document._model(style)  # so that a mistake is reported now
    if half and not first.is_half:
        no_effect("--half", "symmetry gives no part of this table")
    return document


def make_request(name: str, tables: "tablegen.Tables", given: dict[str, Any]) -> Request:
    entry, censoring = CATALOGUE[name], cast(Censoring, taken(given, Censoring))
    if (all_schemes := given.get("all_schemes", False)) and censoring:
        raise UsageError(f"--all-schemes contradicts --{next(iter(censoring))}; leave out one or the other.")
    sizes = sample_sizes(given.get("n"), censoring, least=entry.least)
    sizes = sizes or (tables.sizes if name in FOR_EVERY_STORED_SIZE else ())
    if not sizes and "n" in entry.options and name != "asymptotic":
        raise UsageError(f"The table {name} needs a sample size; add --n.")
    if name in ("variances", "efficiencies") and not censoring and max(sizes) <= MAX_ALL_SCHEMES_N:
        all_schemes = True
    decimals, study, weights = given.get("decimals"), given.get("study"), given.get("weights", ())
    is_one = isinstance(weights, str | Mapping) or any(not isinstance(item, str | Mapping) for item in weights)
    request = Request(
        tables,
        sizes,
        censoring,
        all_schemes,
        listed(given.get("method")),
        one_of("known parameter", given["known"], PARAMETERS) if "known" in given else None,
        None if decimals is None else whole_number("--decimals", decimals, 0, MAX_DECIMALS),
        from_largest=given.get("from_largest", False),
        study=study if study is None or isinstance(study, tablegen.Study) else tablegen.load_study(study),
        percentiles=percents(given.get("percentile")),
        statistics=[*dict.fromkeys(listed(given.get("statistic"))), *([weights] if is_one else weights)],
        subgroups=_subgroups(given.get("subgroups", 1)),
        samples=given.get("samples"),
        seed=given.get("seed", 0),
    )
    return _with_proportions(request, given) if name == "asymptotic" else request


def _subgroups(counts: Any) -> tuple[int, ...]:
    return parse_numbers(
        "number of subgroups", [counts] if isinstance(counts, int) else counts, 1, MAX_UNITS, MAX_SUBGROUP_COLUMNS
    )


def _with_proportions(request: Request, given: Mapping[str, Any]) -> Request:
    ends, has_ends = None, "below" in given or "above" in given
    if request.censoring:
        if len(request.sizes) != 1 or has_ends:
            raise UsageError(
                "Give the proportions as --below and --above, or the counts --left and --right with one --n."
            )
        n = request.sizes[0]
        left, right = request.censoring.get("left", 0), request.censoring.get("right", 0)
        ends = Fraction(whole_number("left", left, 0, n), n), Fraction(whole_number("right", right, 0, n), n)
    elif request.sizes:
        no_effect("--n", "asymptotic variances do not depend on it; divide them by n")
    if has_ends:
        ends = proportion(given.get("below", 0)), proportion(given.get("above", 0))
    if ends and "step" in given:
        raise UsageError("--step is for the whole table; leave it out when you give the proportions.")
    bands = [band.split("-", 1) if isinstance(band, str) else listed(band) for band in listed(given.get("middle"))]
    if any(len(band) != 2 for band in bands):
        raise UsageError("Write each --middle as two proportions, as in 0.4-0.6.")
    inner = [(proportion(low), proportion(high)) for low, high in bands]
    return replace(request, proportions=ends, middle=inner, step=proportion(given.get("step", request.step)))


def _of_result(result: Any, style: Style, options: dict[str, Any]) -> Table:
    if isinstance(result, Coefficients | Marginals):
        if options:
            raise TypeError(f"table() got an unexpected keyword argument {min(options)!r}")
        first = (result.mu if isinstance(result, Coefficients) else result.mean)[0]
        places = -int(first.as_tuple().exponent) if isinstance(first, Decimal) else None

        def make(style: Style) -> model.Table:
            figures = Figures(places, None if style.is_export else coefficients.DECIMALS)
            return (
                coefficients.of_result(result, figures)
                if isinstance(result, Coefficients)
                else moments.of_result(result, figures)
            )

        return Table(make, style, is_exact=(places or 0) > FLOAT_DECIMALS)
    if isinstance(result, tablegen.Study):
        return _from_catalogue("simulation", style, {**options, "study": result})
    if isinstance(result, tablegen.Audit):
        from tablegen.auditing.report import audit_table

        return Table(lambda _: audit_table(result), style, is_exact=True)
    from tablegen.api.fits import table_of_fits

    return table_of_fits(result, style, **options)
