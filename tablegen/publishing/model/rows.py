"""The body of a table. A long one is never in memory as a whole, except packed."""

import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice

from tablegen.core.system.progress import progress

Row = Sequence[str]  # numbers are plain ASCII decimals, already rounded; an empty cell is ""

BATCH = 2000
MOST_HELD = 50_000  # rows that are worth holding as a list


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
    remaining = iter(rows)
    return iter(lambda: [*islice(remaining, BATCH)], [])


def held(rows: Rows) -> Rows:
    """Fit to be read several times."""
    if not isinstance(rows, Stream) or rows.is_packed:
        return rows
    if len(rows) <= MOST_HELD:
        return [*rows]
    packs = [(len(batch), _pack(batch)) for batch in batches(rows)]

    def unpack() -> Iterator[Row]:
        each = progress(packs, "writing", count, size=lambda pack: pack[0])
        return chain.from_iterable(_unpack(data) for _, data in each)

    count = sum(size for size, _ in packs)
    return Stream(unpack, count, is_packed=True)


def _pack(batch: list[Row]) -> bytes:
    return zlib.compress("\1".join(map("\0".join, zip(*batch, strict=True))).encode(), 1)


def _unpack(data: bytes) -> Iterator[Row]:
    return zip(*(column.split("\0") for column in zlib.decompress(data).decode().split("\1")), strict=True)


def mapped(rows: Rows, change: Callable[[list[Row]], Iterable[Row]]) -> Rows:
    """One row for each, changed a batch at a time."""
    if not isinstance(rows, Stream):
        return [*change([*rows])]
    return Stream(lambda: chain.from_iterable(map(change, batches(rows))), len(rows), rows.is_packed)
