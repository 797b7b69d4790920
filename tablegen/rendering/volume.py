"""The volume, tables.tex: which tables it holds, and in what order."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import accumulate
from typing import Any, NamedTuple

from tablegen.catalogue import asymptotic, coefficients, constants, moments, papers_tables
from tablegen.inputs.lists import format_numbers
from tablegen.lookup.tables import Tables
from tablegen.rendering.formats import Renderer
from tablegen.rendering.pagination import A4, TEXT_HEIGHT, VOLUME, Flow
from tablegen.system.progress import progress
from tablegen.system.workers import in_order
from tablegen.tables.model import Table
from tablegen.tables.request import Request

MAX_CELLS = 300_000  # of covariances, in the volume and in the look-up page
CHAPTER_HEADING = 30  # points
ALL_SCHEMES_UP_TO = 20
EFFICIENCY_SIZES = (5, 10, 15, 20)
EXAMPLE_SIZE, EXAMPLE_OBSERVED = 10, 6


class Chapter(NamedTuple):
    title: str
    tables: Sequence[Callable[[], Table]]


class SetTable(NamedTuple):
    n: int | str | None  # if the table has only one
    label: str | None
    latex: str


def sizes_that_fit(sizes: Sequence[int]) -> list[int]:
    cells = accumulate((n + 1) ** 2 // 4 for n in sizes)
    return [n for n, total in zip(sizes, cells, strict=True) if total <= MAX_CELLS or n == sizes[0]]


def chapters(tables: Tables, sizes: Sequence[int], decimals: int | None, layout: str | None) -> list[Chapter]:
    whole = Request(tables, sizes, decimals=decimals, certify=True, half=True, layout=layout)
    fitting, is_classic = sizes_that_fit(sizes), layout is None

    def each(make: Callable[[Request], Table], sizes: Sequence[int], **changes: Any) -> list[Callable[[], Table]]:
        return [partial(make, replace(whole, sizes=[n], **changes)) for n in sizes]

    def one(make: Callable[[Request], Table], sizes: Sequence[int], **changes: Any) -> list[Callable[[], Table]]:
        return [partial(make, replace(whole, sizes=sizes, **changes))] * bool(sizes)

    # A page has room for as many decimals of the estimators as of the moments.
    both: dict[str, Any] = {"methods": ("blue", "ban"), "decimals": moments.DECIMALS if decimals is None else decimals}
    small = [n for n in sizes if n <= ALL_SCHEMES_UP_TO]
    large = [n for n in fitting if n > ALL_SCHEMES_UP_TO]
    few = [n for n in small if n in EFFICIENCY_SIZES]
    contents = [
        Chapter("Means", one(moments.means, sizes, from_largest=is_classic)),
        Chapter("Variances and covariances", each(moments.covariances, fitting)),
        Chapter("Coefficients for censored samples", each(coefficients.coefficients, small, all_schemes=True, **both)),
        Chapter(
            "Variances of the estimators",
            # In the classic layout those of censored samples stand with their coefficients.
            one(coefficients.variances, [] if is_classic else small, all_schemes=True, **both)
            + one(coefficients.variances, fitting if is_classic else large, **both),
        ),
        Chapter("Efficiencies", each(coefficients.efficiencies, few, all_schemes=True)),
        Chapter("Asymptotic variances", one(asymptotic.asymptotic, sizes, step=Fraction(1, 20))),
        Chapter("Shapiro–Wilk coefficients", one(moments.shapiro_wilk, fitting, from_largest=is_classic)),
        Chapter(
            "The range and control charts",
            one(constants.range_constants, fitting) + one(constants.control_charts, fitting),
        ),
        Chapter("Small samples, by simulation", papers_tables()),
    ]
    return [chapter for chapter in contents if chapter.tables]


def render_volume(
    tables: Tables, sizes: Sequence[int], decimals: int | None, renderer: Renderer, executor: Executor
) -> str:
    contents = chapters(tables, sizes, decimals, layout := renderer.usual_layout("latex"))
    tasks = [partial(_set_chapter, renderer, chapter, layout) for chapter in contents]
    done = progress(in_order(executor, tasks, len(tasks)), "chapters", len(tasks))
    return renderer.render(
        "volume.tex.j2",
        chapters=[*zip((chapter.title for chapter in contents), done, strict=True)],
        sizes=format_numbers(sizes),
        left_out=format_numbers(sizes[len(sizes_that_fit(sizes)) :]),
        example=_example(tables, sizes),
    )


def _set_chapter(renderer: Renderer, chapter: Chapter, layout: str | None) -> list[SetTable]:
    page, flow = (VOLUME, Flow(TEXT_HEIGHT - CHAPTER_HEADING)) if layout is None else (A4, None)
    tables = []
    for make in chapter.tables:
        table = make().whole()
        n = table.fixed.get("n")
        label = f"{table.name}:{n}:{len(table.rows)}" if n else None
        table = replace(renderer.laid_out(table, layout, "latex", page).printed(), label=label)
        tables.append(SetTable(n, label, renderer.render("volume-table.tex.j2", table=table, page=page, flow=flow)))
    return tables


def _example(tables: Tables, sizes: Sequence[int]) -> dict[str, Any]:
    """A life test with made-up lifetimes, worked from the rounded coefficients as a reader would."""
    n = min(sizes, key=lambda size: abs(size - EXAMPLE_SIZE))
    lifetimes = [412, 468, 497, 531, 544, 580][: min(EXAMPLE_OBSERVED, n)]
    blue = tables.coefficients(n, right=n - len(lifetimes), decimals=coefficients.DECIMALS)
    mu, sigma = blue.mu @ lifetimes, blue.sigma @ lifetimes
    errors = sigma * blue.var_mu.sqrt(), sigma * blue.var_sigma.sqrt()
    return {"blue": blue, "lifetimes": lifetimes, "mu": mu, "sigma": sigma, "errors": errors}
