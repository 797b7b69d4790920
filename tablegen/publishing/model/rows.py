"""The body of a table: a list of rows, or a stream that makes them as they are read.

A long body is never in memory as a whole, unless it is *packed*: compressed, a batch of rows at a time.
"""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from tablegen.core.system.progress import progress

Row = Sequence[str]  # numbers are plain ASCII decimals, already rounded; an empty cell is ""

# The rows that are handled in one step. More would save calls, and take more memory.
BATCH = 2000
# The most rows that are kept as a plain list. A list is quicker to read than packed rows, but far larger.
MOST_HELD = 50_000

# Packed cells are parted by control characters, which no cell contains.
_CELL_SEPARATOR = "\0"
_COLUMN_SEPARATOR = "\1"
# This is zlib's fastest level. Packed rows last only until the table is written, so time counts more than size.
_COMPRESSION_LEVEL = 1


@dataclass(frozen=True)
class Stream:
    """Rows that are made as they are read, and afresh on each reading."""

    make: Callable[[], Iterable[Row]]
    count: int  # exact if packed, and otherwise at least the number of rows
    is_packed: bool = False  # then a reading is cheap and cannot fail

    def __iter__(self) -> Iterator[Row]:
        return iter(self.make())

    def __len__(self) -> int:
        return self.count


Rows = Sequence[Row] | Stream


def batches(rows: Iterable[Row]) -> Iterator[list[Row]]:
    """Return the rows in lists of `BATCH`. The last list may be shorter."""
    remaining = iter(rows)
    return iter(lambda: list(islice(remaining, BATCH)), [])


def held(rows: Rows) -> Rows:
    """Return the rows in a form that can be read several times without computing them again."""
    if not isinstance(rows, Stream) or rows.is_packed:
        return rows
    if len(rows) <= MOST_HELD:
        return list(rows)
    packs = [(len(batch), _pack(batch)) for batch in batches(rows)]
    count = sum(size for size, _ in packs)

    def unpack_all() -> Iterator[Row]:
        tracked = progress(packs, "writing", count, size=lambda pack: pack[0])
        return chain.from_iterable(_unpack(data) for _, data in tracked)

    return Stream(unpack_all, count, is_packed=True)


def _pack(batch: list[Row]) -> bytes:
    """Compress a batch of rows, column by column."""
    columns = map(_CELL_SEPARATOR.join, zip(*batch, strict=True))
    return zlib.compress(_COLUMN_SEPARATOR.join(columns).encode(), _COMPRESSION_LEVEL)


def _unpack(data: bytes) -> Iterator[Row]:
    """Return the rows that `_pack` compressed."""
    columns = zlib.decompress(data).decode().split(_COLUMN_SEPARATOR)
    return zip(*(column.split(_CELL_SEPARATOR) for column in columns), strict=True)


def map_batches(rows: Rows, change: Callable[[list[Row]], Iterable[Row]]) -> Rows:
    """Return the rows after `change`, which takes a batch and gives one row for each. A stream stays a stream."""
    if not isinstance(rows, Stream):
        return list(change(list(rows)))
    return Stream(lambda: chain.from_iterable(map(change, batches(rows))), len(rows), rows.is_packed)
