"""The look-up page, index.html. It carries the moments, and its script solves each scheme in ball arithmetic."""

from base64 import b64encode
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil
from typing import Any

import numpy as np

from tablegen.certified.derived.linear import METHODS
from tablegen.certified.distributions import usual
from tablegen.certified.lookup.reader import Tables, source_of
from tablegen.certified.moments.large_sizes import large_layers
from tablegen.certified.store.layout import stored_decimals
from tablegen.certified.store.open_store import Store
from tablegen.core.arithmetic.balls import BALLS, decimal_precision, enclose, to_balls
from tablegen.core.arithmetic.enclosure import Enclosure
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.inputs.scheme import Ranks
from tablegen.publishing.catalogue import coefficients
from tablegen.publishing.model.grid import as_grid
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.formats import Renderer
from tablegen.publishing.rendering.volume import certified_table, papers_tables, sizes_that_fit

BITS = 128  # binary places; solving costs up to about ten of their 38 decimals
BYTES = 17  # one more byte holds the whole part and the sign
MAX_DECIMALS = 20


def render_page(tables: Tables, sizes: Sequence[int], renderer: Renderer) -> str:
    store, sizes = source_of(tables).store, sizes_that_fit(sizes)
    certified = [_reference(name, tables, **options) for name, options in _references(sizes)]
    simulated = [make().printed() for make in papers_tables()]
    with decimal_precision(places := stored_decimals(2 * MAX_DECIMALS)):
        peak = _binary(enclose(np.array([BALLS.pdf(BALLS.exact(0))]), places))
    return renderer.render(
        "index.html.j2",
        data={
            "bits": BITS,
            "bytes": BYTES,
            "peak": peak,
            "points": _points(store),
            "sizes": {n: _size_data(store, n) for n in sizes},
        },
        sizes=sizes,
        sizes_text=format_numbers(sizes),
        max_decimals=MAX_DECIMALS,
        methods={method: coefficients.HEADINGS[method] for method in METHODS},
        reference=[*certified, *simulated],
    )


def _references(sizes: Sequence[int]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The tables that the page holds ready-made."""
    yield from (("asymptotic", {"step": "0.05"}), ("range", {"n": sizes}))
    if n := [size for size in sizes if size in usual.RANGE_SIZES]:
        yield from (("studentized-range", {"n": n, "percentile": level}) for level in usual.LEVELS)
        yield "studentized-range", {"n": n, "df": "inf", "percentile": usual.RANGE_LEVELS}
    if n := [size for size in sizes if size in usual.DIXON_SIZES]:
        yield "dixon", {"n": n}
    yield "cohen-lambda", {}


def _reference(name: str, tables: Tables, **options: Any) -> TableModel:
    table = certified_table(name, {"tables": tables, **options}).whole()
    return as_grid(table, is_export=False) if table.grid and table.grid.is_always else table


def _points(store: Store) -> dict[str, dict[str, str]]:
    """The stored percentage points: by the grid with its arguments, and then by the per cent."""
    points: dict[str, dict[str, str]] = {}
    for name in (name for name in store.points.names if name != "cohen-lambda"):
        for (*arguments, p), digits in store.points.grid(name).items():
            points.setdefault(" ".join([name, *map(str, arguments)]), {})[f"{float(100 * p):g}"] = digits.decode()
    return points


def _size_data(store: Store, n: int) -> dict[str, tuple[str, int]]:
    """The distinct covariances; and for the lower half of the ranks, the points at which BAN weights are taken."""
    lower = Ranks.window(n, right=n // 2)
    if n in store.sizes:
        places, means, covariances = store.places, store.means(lower), store.archive.enclosure(f"n/{n}/covariances")
    else:
        (layer,) = large_layers([n], places := stored_decimals(0))
        means, covariances = layer.means[: len(lower.ranks)], layer.covariances
    data = {"means": means, "covariances": covariances}
    with decimal_precision(places):
        quantiles = BALLS.quantiles(lower.uniform_means())
        data["quantiles"] = enclose(quantiles, places)
        data["c4"] = enclose(np.exp(np.array([BALLS.log_gamma_ratio(n - 1)])), places)
        for name, points in ("means", to_balls(means)), ("quantiles", quantiles):
            for label, function in ("Pdf", BALLS.pdf), ("Cdf", BALLS.cdf):
                data[name + label] = enclose(np.array([function(x) for x in points]), places)
    return {name: _binary(values) for name, values in data.items()}


def _binary(values: Enclosure) -> tuple[str, int]:
    """Big-endian two's complement in base 64, and a bound on the error of them all in units of the last bit."""
    scale = 10**values.places
    packed = b"".join(((units << BITS) // scale).to_bytes(BYTES, signed=True) for units in values.units)
    return b64encode(packed).decode(), ceil(Fraction(int(values.error.max()) << BITS, scale)) + 1
