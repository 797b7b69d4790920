"""A user's file as a sample, or else every doubt about it at once."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from tablegen.core.system.progress import busy, no_effect, tell
from tablegen.datafiles.proposals.dialect import as_one_column, ask_about_plain_list
from tablegen.datafiles.proposals.propose import propose
from tablegen.datafiles.proposals.stated import Stated
from tablegen.datafiles.readings.apply import apply
from tablegen.datafiles.readings.doubts import Doubt
from tablegen.datafiles.readings.reading import MEASURED, Reading, having
from tablegen.datafiles.readings.report import WARNING, Report, layout_notes
from tablegen.datafiles.readings.rows import by, check_summaries, groups
from tablegen.datafiles.samples.sample import Sample
from tablegen.datafiles.sheets.columns import MAX_TITLE_ROWS, Frame, frame_of_table, make_frame
from tablegen.datafiles.sheets.sheet import Sheet, read_sheet, sheet_of_text, split_again
from tablegen.datafiles.sheets.vocabulary import folded
from tablegen.errors import DataError, UsageError

SHEET_OPTIONS = ("encoding", "delimiter", "sheet", "header_line")
MOST_DOUBTS = 40


class Part(NamedTuple):
    group: dict[str, str]
    sample: Sample | DataError


@dataclass
class Outcome:
    """Under the likeliest answer to each doubt. If there is an `error`, the rest is as far as it came."""

    doubts: list[tuple[Doubt, Stated]] = field(default_factory=list)  # each with what was assumed before it
    error: DataError | None = None
    reading: Reading | None = None
    frame: Frame | None = None
    report: Report = field(default_factory=lambda: Report(0))
    parts: list[Part] = field(default_factory=list)  # one for each group, or else just one
    notes: list[str] = field(default_factory=list)

    def refusal(self) -> DataError:
        each = [*(str(doubt) for doubt, _ in self.doubts), *[str(self.error)] * bool(self.error)]
        lead = f"There are {len(each)} doubts. The likeliest answer to each stands first, and the later ones assume it."
        return DataError("\n".join([lead] * (len(each) > 1) + each))


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The rows form no cycles, and searching a million of them for some doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _saved_otherwise(sheet: Sheet, saved: Reading) -> Sheet | None:
    """Split by another delimiter, if only that shows the reading's headings."""

    def has_headings(sheet: Sheet) -> bool:
        wanted = {*map(folded, having(saved, *MEASURED))}
        return any(wanted <= {*map(folded, cells)} for _, cells in sheet.rows[:MAX_TITLE_ROWS])

    if sheet.delimiter is None or saved.header_line == 0 or has_headings(sheet):
        return None
    other = sheet_of_text(sheet.text, sheet.name)
    return other if has_headings(other) else None


class DataSource:
    """A file or a DataFrame, which is opened once and may be read in several ways."""

    @busy("reading")
    @_collector_paused()
    def __init__(self, path: Any, stated: Stated, saved: Reading | None) -> None:
        self.saved, given, usual = saved, stated.settings, saved or Reading()
        if hasattr(path, "columns"):
            for name in filter(given.__contains__, SHEET_OPTIONS):
                no_effect(name, "no file is read")
            self.frame = frame_of_table(path)
        else:
            fallback = usual.encoding, usual.delimiter, usual.sheet
            sheet = read_sheet(path, given.get("encoding"), given.get("delimiter"), given.get("sheet"), fallback)
            wanted = stated.roles.get("value") or next(iter(having(usual, *MEASURED)), None)
            if saved and "delimiter" not in given and (other := _saved_otherwise(sheet, saved)):
                sheet, self.saved = other, replace(saved, delimiter=None, decimal=None)
            self.frame = make_frame(sheet, wanted, given.get("header_line", usual.header_line))
        self._layout = given.get("delimiter"), given.get("header_line")
        if self.frame.has_header:  # then no answer lays it out anew
            self.frame = replace(self.frame, sheet=replace(self.frame.sheet, rows=[], text=""))

    @busy("reading")
    @_collector_paused()
    def outcome(self, stated: Stated, is_strict: bool = False) -> Outcome:
        """Unless it `is_strict`, a doubt about one group's rows only keeps that group from a fit."""
        doubts: list[tuple[Doubt, Stated]] = []
        while True:
            found = Outcome(doubts)
            try:
                self._read(stated, found, is_strict or bool(doubts or self.saved))
            except Doubt as doubt:
                if all(doubt.words != earlier.words for earlier, _ in doubts) and len(doubts) < MOST_DOUBTS:
                    doubts.append((doubt.with_traceback(None), stated))
                    stated = stated.assuming(doubt.answers[0].steps)
                    continue
            except DataError as error:
                found.error = error
            except UsageError:
                if not doubts:
                    raise
            return found

    def _frame(self, stated: Stated) -> Frame:
        delimiter, header_line = layout = stated.settings.get("delimiter"), stated.settings.get("header_line")
        if layout == self._layout:
            return self.frame
        return make_frame(split_again(self.frame.sheet, delimiter), None, header_line)

    def _read(self, stated: Stated, found: Outcome, is_strict: bool) -> None:
        frame = self._frame(stated)
        dialect = replace(self.saved or Reading(), **stated.settings)
        if not frame.has_header:
            ask_about_plain_list(frame, dialect)
            is_row = not (self.saved or any(stated.roles.values())) and len(frame.lines) == 1
            if dialect.block or is_row or stated.roles.get("value") == "all":
                frame, stated = as_one_column(frame), replace(stated, roles={"value": "1"})
                stated = replace(stated, settings=stated.settings | {"block": True})
        report = found.report = Report(len(frame.lines))
        reading, frame = propose(frame, stated, self.saved, report)
        is_text = frame.sheet.delimiter is not None and not reading.block
        found.frame, found.reading = (
            frame,
            replace(
                reading,
                delimiter=reading.delimiter or (frame.sheet.delimiter or "none" if is_text else None),
                header_line=reading.header_line if frame.has_header else 0,
            ),
        )
        check_summaries(frame, reading)
        layout = layout_notes(frame, reading)
        if not by(reading):
            sample = apply(frame, reading, report)
            found.parts.append(Part({}, replace(sample, notes=(*layout, *report.sentences()))))
        for group, some in groups(frame, reading):
            own = Report(len(some.lines))
            try:
                found.parts.append(Part(group, replace(apply(some, reading, own), notes=tuple(own.sentences()))))
                report.used += own.used
            except DataError as error:
                if isinstance(error, Doubt) and (is_strict or error.stops_all_groups):
                    raise
                found.parts.append(Part(group, error))
        if by(reading) and (rest := len(frame.lines) - report.used.total()):
            report.left_out.append(f"{rest:,} as their groups say")
        found.notes = [*layout, *report.sentences()]


def read_parts(path: Any, stated: Stated, saved: Reading | None) -> tuple[list[Part], list[str]]:
    """With the notes on the whole file."""
    found = DataSource(path, stated, saved).outcome(stated)
    if found.doubts or found.error or not found.reading:
        raise found.refusal()
    for option, reason in found.report.idle:
        no_effect(option, reason)
    for note in found.notes:
        if note.startswith(WARNING):
            tell(note, is_note=True)
    limit = stated.settings.get("limit")
    if limit is not None and not any(isinstance(p.sample, DataError) or limit in p.sample.upper for p in found.parts):
        no_effect("--limit", "no row lacks a limit of its own")
    return found.parts, found.notes
