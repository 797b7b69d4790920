"""`tablegen.table`."""

from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Any, Unpack

from tablegen.api.document import Table, rehearse, styled, write
from tablegen.api.keywords import TableOptions
from tablegen.auditing.report import Audit, audit_table
from tablegen.certified.lookup.reader import opened
from tablegen.certified.lookup.results import Coefficients, Marginals
from tablegen.core.inputs.arguments import one_of
from tablegen.core.inputs.exact import percents
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.results.display import Displayed
from tablegen.core.results.pickles import public
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.publishing.catalogue import CATALOGUE, PARAMETERS, coefficients, single_ranks
from tablegen.publishing.declarations.commands import STYLE, as_comment, command_of
from tablegen.publishing.declarations.parameters import DECIMALS, HALF
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.formats import renderer_for
from tablegen.publishing.rendering.style import Style

FLOAT_DECIMALS = 15


@public
@spelled_out
def table(name: str | Displayed, /, **keywords: Unpack[TableOptions]) -> Table:
    """A table of the catalogue, as `tablegen show` prints it: `table("means", n="2-20", decimals=5, layout="grid")`.

    The keywords are the options of `show`, with _ for -; `half=False` is --full, and `output=` saves the table.
    In place of a name, give a result to be shown: coefficients, marginals, a fit, a study or an audit.
    """
    options: dict[str, Any] = {**keywords}
    style, output = styled(options)
    document = _from_catalogue(name, style, options) if isinstance(name, str) else _of_result(name, style, options)
    document._again = partial(table, name, **vars(style), **options)
    if output:
        write(document, style, output)
    return document


def _from_catalogue(name: str, style: Style, options: dict[str, Any]) -> Table:
    declaration = CATALOGUE[one_of("table", name, CATALOGUE)]
    if options.get("tables") is not None:
        options["tables"] = opened(options["tables"])
    # A switch that is off suits any table.
    off = [key for key, x in options.items() if PARAMETERS[key].default is False and not PARAMETERS[key].read(x)]
    request = declaration.request(**options | dict.fromkeys(off))
    options.update(request.given)  # as they were read: an iterator would be spent, and a list might change

    def make(style: Style) -> TableModel:
        half = style.form == "latex" if request[HALF] is None else request[HALF]
        made = request.make(
            is_export=style.is_export, half=half, layout=style.layout, rehearse=partial(rehearse, style)
        )
        said = {key: x for key, x in request.given.items() if key != "tables"}
        said |= {key: getattr(style, key) for key in STYLE}
        said |= {"layout": None} if style.layout == renderer_for(None).usual_layout(style.form) else {}
        return (
            replace(made, command=as_comment(command_of(declaration.name, said))) if declaration.is_certified else made
        )

    document = Table(make, style, is_exact=(request[DECIMALS] or 0) > FLOAT_DECIMALS)
    first = document._model(style)  # so that a mistake is reported now
    if request[HALF] and not first.is_half:
        no_effect("--half", "symmetry gives no part of this table")
    return document


def _of_result(result: Any, style: Style, options: dict[str, Any]) -> Table:
    if isinstance(result, Coefficients | Marginals):
        _refuse(options)
        first = (result.mu if isinstance(result, Coefficients) else result.mean)[0]
        places = -int(first.as_tuple().exponent) if isinstance(first, Decimal) else None

        def make(style: Style) -> TableModel:
            figures = NumberFormatter(places, None if style.is_export else coefficients.coefficients.decimals)
            return (
                coefficients.of_result(result, figures)
                if isinstance(result, Coefficients)
                else single_ranks.of_result(result, figures)
            )

        return Table(make, style, is_exact=(places or 0) > FLOAT_DECIMALS)
    if isinstance(result, Audit):
        return Table(lambda style: audit_table(result, style), style, is_exact=True)
    from tablegen.api.fits import table_of_fits  # these two need SciPy
    from tablegen.fitting.simulation.study import Study

    if isinstance(result, Study):
        return _from_catalogue("simulation", style, {**options, "study": result})
    _refuse({name: value for name, value in options.items() if name != "percentile"})
    options["percentile"] = None if options.get("percentile") is None else percents(options["percentile"])
    return table_of_fits(result, style, options["percentile"])


def _refuse(options: dict[str, Any]) -> None:
    if given := [name for name, value in options.items() if value is not None]:
        raise WrongKeyword(f"{min(given)} is for a table of the catalogue, and a result has its own; leave it out.")


class WrongKeyword(UsageError, TypeError):
    """Both, since a program may catch either."""
