"""The audit of files with no table named: find the tables of each text, judge their cells, and write the patch."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from tablegen.auditing.cells import Cell
from tablegen.auditing.decimals import Precision, written_decimals
from tablegen.auditing.exports import find_exports, find_left_out
from tablegen.auditing.finding.by_values import find_by_values
from tablegen.auditing.finding.numerals import Numeral
from tablegen.auditing.finding.passages import MOST_FIGURES, TooManyFigures
from tablegen.auditing.finding.seeds import the_index
from tablegen.auditing.findings import Finding, Findings, PrintedCell
from tablegen.auditing.headed import find_headed
from tablegen.auditing.patches import write_patch
from tablegen.auditing.report import Audit, Found, PassedOver, Wrong
from tablegen.auditing.texts import DATA_FILES, File, Text, is_binary, list_files, read_texts, too_large
from tablegen.auditing.truth import command_for
from tablegen.auditing.verdicts import Judge, find_systematic_error
from tablegen.certified.lookup.reader import Tables
from tablegen.core.system.progress import hide_progress, progress
from tablegen.core.system.workers import in_order, is_worker, job_count, workers
from tablegen.datafiles.sheets.sheet import Sheet
from tablegen.errors import DataError, TablegenError, UsageError

BATCH_BYTES = 500_000  # of files for one task: enough to outweigh sending it, and few enough to keep the workers even
TASKS_AHEAD = 200  # so that one slow file leaves no worker idle; a result holds only findings


def audit_files(paths: Sequence[Path], tables: Tables, encoding: str | None, allow_slips: bool) -> Audit:
    """Return the audit of all the files in some paths."""
    files, unread = list_files(paths)
    batches = [*_batches(files)]
    jobs = min(job_count(None), len(batches)) or 1
    if jobs > 1:
        the_index()  # once, for workers that are forked
    is_alone = len(paths) == 1
    tasks = (partial(_audit_batch, batch, tables, encoding, allow_slips, is_alone) for batch in batches)
    with workers(jobs) as executor:
        parts = [*progress(in_order(executor, tasks, TASKS_AHEAD if jobs > 1 else 1), "auditing", len(batches))]
    return replace(_joined([Audit("", 0, (), passed_over=tuple(unread)), *parts]), allow_slips=allow_slips)


def _batches(files: list[File]) -> Iterator[list[File]]:
    batch, size = [], 0
    has_input = any(str(file.path) == "-" for file in files)  # which a worker cannot read
    for file in files:
        batch.append(file)
        size += min(file.size, BATCH_BYTES)
        if size >= BATCH_BYTES and not has_input:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _audit_batch(files: list[File], tables: Tables, encoding: str | None, allow_slips: bool, is_alone: bool) -> Audit:
    parts = []
    for file in files:
        if is_binary(file, encoding):
            is_data = file.path.suffix.lower() in DATA_FILES
            parts.append(Audit("", 0, (), passed_over=(PassedOver(file.name, "data" if is_data else "binary"),)))
            continue
        try:
            with hide_progress(is_worker()):
                parts += [_TextAudit(text, tables, allow_slips).run() for text in read_texts(file, encoding)]
        except TablegenError as error:
            # A mistake in the command is the user's to mend. Any other file must not spoil the rest.
            if isinstance(error, UsageError) or (file.is_named and (is_alone or not file.path.exists())):
                raise
            parts.append(Audit("", 0, (), passed_over=(PassedOver(file.name, str(error), file.is_named),)))
    return _joined(parts)


def _joined(parts: Sequence[Audit]) -> Audit:
    lists = ("wrong", "notes", "found", "unchecked", "passed_over")
    fields: dict[str, Any] = {name: tuple(item for part in parts for item in getattr(part, name)) for name in lists}
    return Audit("", sum(part.checked for part in parts), diff="".join(part.diff for part in parts), **fields)


def _find_tables(text: Text, tables: Tables) -> Findings:
    """Return the tables of a text: exports by their commands, the rest by their values or else by their headings."""
    exports, rest = [*find_exports(text.text)], text.text
    for export in exports:
        rest = rest[: export.start] + " " * (export.stop - export.start) + rest[export.stop :]
    try:
        found = find_by_values(rest, text.file.path.name)
    except TooManyFigures:
        raise too_large(text.name, f"has over {MOST_FIGURES:,} figures") from None
    if not exports:
        found.unplaced.extend(find_left_out(text.text, found))
        return find_headed(text, found, tables) or found
    found.tables.extend(export.finding for export in exports)
    found.unplaced.extend(numeral for export in exports for numeral in export.changed)
    return found


class _TextAudit:
    """The audit of one text."""

    def __init__(self, text: Text, tables: Tables, allow_slips: bool) -> None:
        self._text, self._tables, self._allow_slips = text, tables, allow_slips
        self._found: list[Found] = []
        self._wrong: list[Wrong] = []
        self._unchecked: list[tuple[int, str]] = []  # where in the text, and what
        self._corrections: list[tuple[Numeral, Decimal]] = []
        self._left_out = 0  # corrections that no patch can make

    def run(self) -> Audit:
        name, findings = self._text.name, _find_tables(self._text, self._tables)
        self._unchecked += [(numeral.start, numeral.written) for numeral in findings.unplaced]
        for finding in findings.tables:
            self._judge(finding)
        notes = [f"The patch leaves out {self._left_out} cells of {name}; correct them by hand."]
        return Audit(
            "",
            sum(table.checked for table in self._found),
            tuple(sorted(self._wrong, key=lambda cell: cell.line)),
            tuple(notes) if self._left_out else (),
            tuple(sorted(self._found, key=lambda table: table.lines)),
            tuple((name, self._line_of(start), written) for start, written in sorted(self._unchecked)),
            write_patch(self._text, self._corrections),
        )

    @cached_property
    def _line_starts(self) -> list[int]:
        return self._text.find_line_starts()

    def _line_of(self, start: int) -> int:
        return bisect(self._line_starts, start)

    def _judge(self, finding: Finding) -> None:
        """Sort the cells of a table into right, wrong and not checked."""
        checked, wrong = [], []
        for cell, right in zip(finding.cells, self._right_values(finding), strict=True):
            if right is None or (cell.value != right and not cell.is_proven()):
                self._unchecked.append((cell.start, cell.numeral.written if cell.numeral else f"{cell.value:f}"))
                continue
            checked.append((cell, right))
            if cell.value != right:
                verdict = Wrong(self._line_of(cell.start), cell.place, cell.value, right)
                wrong.append((cell, verdict.of(self._text.name, finding.table)))

        verdicts = [verdict for _, verdict in wrong]
        fault = find_systematic_error(finding.table, len(checked), verdicts, finding.sign)
        self._wrong += verdicts
        if checked or finding.remarks:
            self._found.append(self._describe(finding, checked, fault.remark, fault.unexplained))
        for cell, verdict in [] if fault.is_approximation else wrong:
            if self._allow_slips and verdict.is_slip:
                continue
            if cell.numeral and self._text.encoding:
                self._corrections.append((cell.numeral, verdict.correct))
            else:
                self._left_out += 1

    def _right_values(self, finding: Finding) -> list[Decimal | None]:
        """Return what each cell should show, or None where the table has no value to give."""

        def signed(value: Decimal) -> Decimal:
            return value.copy_negate() if finding.sign < 0 and value else value

        cells = [Cell(self._line_of(cell.start), cell.place, signed(cell.value)) for cell in finding.cells]
        judge = Judge(finding.table, self._tables, Sheet(self._text.name, [], None), finding.scale)
        estimates = [finding.sign * cell.estimate for cell in finding.cells]
        try:
            rights = judge.correct(cells, finding.lines, estimates)
        except DataError:
            return [None] * len(cells)
        # Keys beyond the atlas were taken on trust. They are believed if most of their cells turn out right.
        beyond = {k for k, cell in enumerate(finding.cells) if cell.is_beyond}
        errors = {k for k in beyond if not Wrong(0, {}, cells[k].value, rights[k]).is_slip}
        doubted = beyond if 2 * len(errors) >= len(beyond) else set()
        if finding.lines:
            short = Precision([cell.value for cell in cells], finding.lines).doubtful_cells(estimates)
            doubted |= {k for k in short if cells[k].value == rights[k]}
        return [None if k in doubted else signed(right) for k, right in enumerate(rights)]

    def _describe(
        self, finding: Finding, checked: list[tuple[PrintedCell, Decimal]], remark: str, unexplained: list[Wrong]
    ) -> Found:
        places = [cell.place for cell, _ in checked]
        what = [*dict.fromkeys(place["quantity"] for place in places), finding.scale]
        if finding.sign < 0:
            what.append("negated")
        starts = finding.span or [cell.start for cell in finding.cells]
        decimals = max((written_decimals(right) for _, right in checked), default=0)
        return Found(
            self._text.name,
            (self._line_of(min(starts)), self._line_of(max(starts))),
            finding.table,
            ", ".join(filter(None, what)),
            len(checked),
            command_for(finding.table, places, decimals) if places else f"tablegen show {finding.table}",
            " ".join(filter(None, [*finding.remarks, remark])),
            tuple(unexplained),
        )
