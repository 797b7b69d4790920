"""The volume, tables.tex: which tables it holds, and in what order."""

import re
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from decimal import Decimal
from functools import partial
from itertools import accumulate
from math import ceil
from typing import Any, NamedTuple

from tablegen.certified.distributions import usual
from tablegen.certified.lookup.reader import Tables
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.system.progress import progress
from tablegen.core.system.workers import in_order
from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.catalogue.simulations import OF_THE_PAPERS
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.formats import Renderer
from tablegen.publishing.rendering.pagination import A4, VOLUME, VOLUME_HEIGHT, Flow

MAX_CELLS = 300_000  # of covariances, in the volume and in the look-up page
CHAPTER_HEADING, OPENING_LINE, OPENING_GAP = 28, 11, 8  # points
FEWEST_DECIMALS = 4  # from which a use can be worked
OPENING_LETTERS = 118  # in a line
ALL_SCHEMES_UP_TO = 20
EFFICIENCY_SIZES = (5, 10, 15, 20)
EXAMPLE_SIZE, EXAMPLE_OBSERVED = 10, 6


class Chapter(NamedTuple):
    title: str
    tables: Sequence[Callable[[], TableModel]]


class SetTable(NamedTuple):
    n: int | str | None  # if the table has only one
    label: str | None
    latex: str


def sizes_that_fit(sizes: Sequence[int]) -> list[int]:
    cells = accumulate((n + 1) ** 2 // 4 for n in sizes)
    return [n for n, total in zip(sizes, cells, strict=True) if total <= MAX_CELLS or n == sizes[0]]


def certified_table(name: str, options: dict[str, Any], **destination: Any) -> TableModel:
    """By name, so that a worker can be sent for it."""
    return CATALOGUE[name].request(**options).make(certify=True, **destination)


def papers_tables() -> list[Callable[[], TableModel]]:
    """From the packaged study and store, whichever store the rest of a document comes from."""
    return [partial(certified_table, table.name, {}) for table in OF_THE_PAPERS]


def chapters(tables: Tables, sizes: Sequence[int], decimals: int | None, layout: str | None) -> list[Chapter]:
    fitting, is_classic = sizes_that_fit(sizes), layout is None

    def one(name: str, sizes: Sequence[int] | None, **options: Any) -> list[Callable[[], TableModel]]:
        options = {"n": sizes, "decimals": decimals, "tables": tables} | options
        return [partial(certified_table, name, options, half=True, layout=layout)] * (sizes != [])

    def each(name: str, sizes: Sequence[int], **options: Any) -> list[Callable[[], TableModel]]:
        return [table for n in sizes for table in one(name, [n], **options)]

    # A page has room for as many decimals of the estimators as of the moments.
    both: dict[str, Any] = {
        "method": "blue,ban",
        "decimals": CATALOGUE["means"].decimals if decimals is None else decimals,
    }
    small = [n for n in sizes if n <= ALL_SCHEMES_UP_TO]
    large = [n for n in fitting if n > ALL_SCHEMES_UP_TO]
    few = [n for n in small if n in EFFICIENCY_SIZES]
    for_range = [n for n in sizes if n in usual.RANGE_SIZES]
    contents = [
        Chapter("Means", one("means", sizes, from_largest=is_classic)),
        Chapter("Variances and covariances", each("covariances", fitting)),
        Chapter("Coefficients for censored samples", each("coefficients", small, all_schemes=True, **both)),
        Chapter(
            "Variances of the estimators",
            # In the classic layout those of censored samples stand with their coefficients.
            one("variances", [] if is_classic else small, all_schemes=True, **both)
            + one("variances", fitting if is_classic else large, left=0, **both),
        ),
        Chapter("Efficiencies", each("efficiencies", few, all_schemes=True)),
        Chapter("Asymptotic variances", one("asymptotic", None, step="0.05")),
        Chapter("Shapiro–Wilk coefficients", one("shapiro-wilk", fitting, from_largest=is_classic)),
        Chapter(
            "The range and control charts",
            one("range", fitting) + one("control-charts", fitting),
        ),
        Chapter(
            "Percentage points of the range",
            one("studentized-range", for_range, df="inf", percentile=usual.RANGE_LEVELS),
        ),
        Chapter(
            "The studentized range",
            [table for level in usual.LEVELS for table in one("studentized-range", for_range, percentile=level)],
        ),
        Chapter("Dixon's ratios", one("dixon", [n for n in sizes if n in usual.DIXON_SIZES])),
        Chapter("Cohen's lambda", one("cohen-lambda", None)),
        Chapter("Small samples, by simulation", papers_tables()),
    ]
    return [chapter for chapter in contents if chapter.tables]


def render_volume(
    tables: Tables, sizes: Sequence[int], decimals: int | None, renderer: Renderer, executor: Executor
) -> str:
    contents = chapters(tables, sizes, decimals, layout := renderer.usual_layout("latex"))
    tasks = [partial(_set_chapter, renderer, chapter, layout, decimals) for chapter in contents]
    done = progress(in_order(executor, tasks, len(tasks)), "chapters", len(tasks))
    return renderer.render(
        "volume.tex.j2",
        chapters=[*zip((chapter.title for chapter in contents), done, strict=True)],
        sizes=format_numbers(sizes),
        left_out=format_numbers(sizes[len(sizes_that_fit(sizes)) :]),
        is_packed=layout is None,
        example=_example(tables, sizes),
    )


def _set_chapter(renderer: Renderer, chapter: Chapter, layout: str | None, decimals: int | None) -> list[SetTable]:
    made = [make().whole() for make in chapter.tables]
    opening = renderer.render(
        "openings.tex.j2", name=made[0].name, title=chapter.title, rows=partial(_nearest_rows, made)
    )
    if decimals is not None and decimals < FEWEST_DECIMALS:
        opening = opening.partition("\n\n")[0]
    lines = sum(ceil(len(re.sub(r"\\\w+|[{}$_^]", "", words)) / OPENING_LETTERS) for words in opening.split("\n\n"))
    height = lines * OPENING_LINE + OPENING_GAP
    page, flow = (
        (VOLUME, Flow(VOLUME_HEIGHT - CHAPTER_HEADING - height, VOLUME_HEIGHT)) if layout is None else (A4, None)
    )
    tables: list[SetTable] = []
    for table in made:
        n = table.fixed.get("n")
        label = f"{table.name}:{n}:{len(table.rows)}" if n else None
        table = replace(renderer.laid_out(table, layout, "latex", page).printed(), label=label)
        latex = renderer.render(
            "volume-table.tex.j2", table=table, page=page, flow=flow, opening="" if tables else opening
        )
        tables.append(SetTable(n, label, latex))
    return tables


def _nearest_rows(tables: list[TableModel], **wanted: Any) -> list[dict[str, str]]:
    """For a worked use: the rows that are nearest to these stubs, with figures short enough for a sentence."""

    def distance(row: Mapping[str, Any]) -> list[float]:
        pairs = ((row[key], x) for key, x in wanted.items() if key in row)
        return [float(cell != x) if isinstance(x, str) else abs(float(cell) - x) for cell, x in pairs]

    least = min(distance(table.fixed) for table in tables)
    tidy = (table.tidy() for table in tables if distance(table.fixed) == least)
    rows = [
        dict(zip((column.key for column in table.columns), row, strict=True)) for table in tidy for row in table.rows
    ]
    rows = [row for row in rows if wanted.keys() <= row.keys()]
    least = min(map(distance, rows))
    nearest = (row for row in rows if distance(row) == least)
    return [
        {key: re.sub(r"-?\d+\.\d{16,}", lambda x: f"{Decimal(x[0]):.10f}", cell) for key, cell in row.items()}
        for row in nearest
    ]


def _example(tables: Tables, sizes: Sequence[int]) -> dict[str, Any]:
    """A life test with made-up lifetimes, worked from the rounded coefficients as a reader would."""
    n = min(sizes, key=lambda size: abs(size - EXAMPLE_SIZE))
    lifetimes = [412, 468, 497, 531, 544, 580][: min(EXAMPLE_OBSERVED, n)]
    blue = tables.coefficients(n, right=n - len(lifetimes), decimals=CATALOGUE["coefficients"].decimals)
    mu, sigma = blue.mu @ lifetimes, blue.sigma @ lifetimes
    errors = sigma * blue.var_mu.sqrt(), sigma * blue.var_sigma.sqrt()
    return {"blue": blue, "lifetimes": lifetimes, "mu": mu, "sigma": sigma, "errors": errors}
