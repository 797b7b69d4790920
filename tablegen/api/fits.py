"""The result of `estimate` as a plot and as a table."""

from typing import TYPE_CHECKING, Any

from tablegen.core.inputs.arguments import file_path, shown
from tablegen.core.inputs.exact import percents
from tablegen.core.system.files import PathLike
from tablegen.errors import UsageError
from tablegen.fitting.inference.result import Comparison, Fit, Groups, fits_in
from tablegen.publishing.reports.fits import fit_record, fits_table, groups_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from tablegen.api.document import Table
    from tablegen.publishing.rendering.style import Style


def fits_of(result: Any) -> tuple[Fit, ...]:
    if isinstance(result, Groups):
        return tuple(fit for group in result for fit in fits_in(group.fit))
    if not isinstance(result, Fit | Comparison):
        raise UsageError(f"Give the name of a table or a result of tablegen, not {shown(result)}.")
    return fits_in(result)


def plot(fit: Fit | Comparison | Groups[Any], path: PathLike | None = None) -> "Figure":
    """A fit's probability plot, as a Matplotlib figure; with a `path` that ends in .png, .svg or .pdf, also saved."""
    from tablegen.publishing.rendering import plot as plotting

    panels: list[plotting.Panel] = [(None, fits_of(fit))]
    if isinstance(fit, Groups):
        panels = [(", ".join(group.values()), fits_in(found)) for group, found, _ in fit]
    return plotting.plot(panels, None if path is None else file_path(path))


def table_of_fits(result: Any, style: "Style", percentile: Any = None) -> "Table":
    from tablegen.api.document import Table

    fits = fits_of(result)
    chosen = fits[0]._percents if percentile is None else percents(percentile)

    def record(found: Fit | Comparison) -> dict[str, Any]:
        records = [fit_record(fit, chosen) for fit in fits_in(found)]
        whole = (
            {"fits": records, "not_applicable": found.not_applicable} if isinstance(found, Comparison) else records[0]
        )
        return {**whole, "notes": fits_in(found)[0].notes}

    def records() -> dict[str, Any]:
        each = [{"group": group, **(record(fit) if fit else {"error": error})} for group, fit, error in result]
        return {"groups": each, "notes": result.notes}

    if isinstance(result, Groups):
        return Table(lambda style: groups_table(result, chosen, style.is_export), style, records)
    reasons = getattr(result, "not_applicable", {})
    return Table(
        lambda style: fits_table(fits, chosen, reasons, fits[0].notes, style.is_export), style, lambda: record(result)
    )
