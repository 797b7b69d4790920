"""`tablegen.table`, which makes a `Table` from a name in the catalogue or from a result.

The *catalogue* has a *declaration* of each table, which names its parameters and computes its rows. A *request* is a
declaration with checked values for those parameters. `document.py` explains styles and models.
"""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, Unpack

from tablegen.api.descriptions.docstrings import describe_keywords
from tablegen.api.descriptions.table import TABLE_KEYWORDS
from tablegen.api.document import Table, check_table_in_advance, pop_output_options, write_table
from tablegen.api.keywords import TableOptions
from tablegen.auditing.report import Audit, audit_table
from tablegen.certified.lookup.reader import open_tables
from tablegen.certified.lookup.results import Coefficients, Marginals
from tablegen.core.inputs.arguments import one_of
from tablegen.core.inputs.exact import percents
from tablegen.core.inputs.signatures import spell_out_keywords
from tablegen.core.results.display import Displayed
from tablegen.core.results.pickles import public
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.publishing.catalogue import CATALOGUE, PARAMETERS, coefficients, single_ranks
from tablegen.publishing.declarations.commands import STYLE, as_comment, write_command
from tablegen.publishing.declarations.parameters import DECIMALS, HALF
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.formats import renderer_for
from tablegen.publishing.rendering.style import Style

FLOAT_DECIMALS = 15  # float64 holds about this many; with more, `to_pandas` gives `Decimal` so that none is lost


class WrongKeyword(UsageError, TypeError):
    """A keyword was given that a result does not take. It has both bases, since a program may catch either."""


@public
@describe_keywords(TABLE_KEYWORDS)
@spell_out_keywords
def table(name: str | Displayed, /, **keywords: Unpack[TableOptions]) -> Table:
    """Return a table of the catalogue, as `tablegen show` prints it, or the table of a result.

    The keywords are the options of `show`, with _ for -; `half=False` is --full. Each table takes only the keywords
    that name it below, and those of the output, from `output` on. A list may be Python's, or text such as "2-10,20".
    None leaves a keyword at its default.

    With `decimals`, every figure is correctly rounded and proven. Without it, a sample size that is not in the store
    is computed in float64, and is not certified.

    A result takes the keywords of the output. A fit also takes `percentile`, and a study takes `columns`.

    Parameters
    ----------
    {keywords}

    Returns
    -------
    Table
        It prints as text and shows itself in a notebook. It has `render`, `save` and `to_pandas`.

    Examples
    --------
    >>> import tablegen
    >>> print(tablegen.table("means", n="2-4", decimals=5, layout="grid"))
    Means of normal order statistics
    <BLANKLINE>
    i     n = 2     n = 3     n = 4
    -------------------------------
    1  -0.56419  -0.84628  -1.02938
    2   0.56419   0.00000  -0.29701
    3             0.84628   0.29701
    4                       1.02938
    <BLANKLINE>
    Certified: every value is correctly rounded to 5 decimals.

    A result can be written in any format too.

    >>> coefficients = tablegen.load().coefficients(4, right=1, decimals=4)
    >>> print(tablegen.table(coefficients).render("csv"))
    n,i,method,mu,sigma
    4,1,blue,0.1161,-0.6971
    4,2,blue,0.2408,-0.1268
    4,3,blue,0.6431,0.8239
    """
    options: dict[str, Any] = {**keywords}
    style, output = pop_output_options(options)
    if isinstance(name, str):
        document = _tabulate_from_catalogue(name, style, options)
    else:
        document = _tabulate_result(name, style, options)
    document._again = partial(table, name, **vars(style), **options)
    if output:
        write_table(document, style, output)
    return document


def _tabulate_from_catalogue(name: str, style: Style, options: dict[str, Any]) -> Table:
    """Return the named table. Each value in `options` is replaced by its checked form, which a pickle can keep."""
    declaration = CATALOGUE[one_of("table", name, CATALOGUE)]
    if options.get("tables") is not None:
        options["tables"] = open_tables(options["tables"])
    # A switch that is off suits any table, so it counts as not given.
    switches_off = [
        key for key, value in options.items() if PARAMETERS[key].default is False and not PARAMETERS[key].read(value)
    ]
    request = declaration.request(**options | dict.fromkeys(switches_off))
    options.update(request.given)  # the user's iterator would be spent, and the user's list might change

    def make_model(style: Style) -> TableModel:
        half = style.form == "latex" if request[HALF] is None else request[HALF]
        model = request.make(
            is_export=style.is_export, half=half, layout=style.layout, rehearse=partial(check_table_in_advance, style)
        )
        if not declaration.is_certified:
            return model
        return replace(model, command=_write_command(declaration.name, request.given, style))

    document = Table(make_model, style, is_exact=(request[DECIMALS] or 0) > FLOAT_DECIMALS)
    first_model = document._model(style)  # made at once, so that this call reports a mistake
    if request[HALF] and not first_model.is_half:
        no_effect("--half", "symmetry gives no part of this table")
    return document


def _write_command(name: str, options: Mapping[str, Any], style: Style) -> str:
    """Return the `show` command that makes this table again. An export holds it in a comment, for the audit."""
    arguments = {key: value for key, value in options.items() if key != "tables"}
    arguments |= {key: getattr(style, key) for key in STYLE}
    if style.layout == renderer_for(None).usual_layout(style.form):
        arguments["layout"] = None
    return as_comment(write_command(name, arguments))


def _tabulate_result(result: Any, style: Style, options: dict[str, Any]) -> Table:
    """Return the table of a look-up's result, an audit, a study or a fit."""
    if isinstance(result, Coefficients | Marginals):
        _refuse_keywords(options)
        return _tabulate_lookup(result, style)
    if isinstance(result, Audit):
        return Table(lambda style: audit_table(result, style), style, is_exact=True)

    # These two need SciPy, which is slow to import.
    from tablegen.api.fits import tabulate_fits
    from tablegen.fitting.simulation.study import Study

    if isinstance(result, Study):
        return _tabulate_from_catalogue("simulation", style, {**options, "study": result})
    _refuse_keywords({name: value for name, value in options.items() if name != "percentile"})
    options["percentile"] = None if options.get("percentile") is None else percents(options["percentile"])
    return tabulate_fits(result, style, options["percentile"])


def _tabulate_lookup(result: Coefficients | Marginals, style: Style) -> Table:
    """Return the table of a look-up's result. Certified values keep the decimals that they were asked for with."""
    first_value = (result.mu if isinstance(result, Coefficients) else result.mean)[0]
    decimals = -int(first_value.as_tuple().exponent) if isinstance(first_value, Decimal) else None

    def make_model(style: Style) -> TableModel:
        formatter = NumberFormatter(decimals, None if style.is_export else coefficients.coefficients.decimals)
        if isinstance(result, Coefficients):
            return coefficients.tabulate_result(result, formatter)
        return single_ranks.tabulate_result(result, formatter)

    return Table(make_model, style, is_exact=(decimals or 0) > FLOAT_DECIMALS)


def _refuse_keywords(options: dict[str, Any]) -> None:
    """Raise an error if any of these options, which are for the catalogue, was given with a result."""
    names = [name for name, value in options.items() if value is not None]
    if names:
        raise WrongKeyword(f"{min(names)} is for a table of the catalogue, and a result has its own; leave it out.")
