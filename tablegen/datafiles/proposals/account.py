"""A proposal as it is shown, and as it is saved: what is settled, and the doubts as comments."""

import re
import textwrap
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tablegen.datafiles.proposals.files import DataSource, Outcome
from tablegen.datafiles.proposals.stated import Stated
from tablegen.datafiles.readings.codes import meaning_in
from tablegen.datafiles.readings.doubts import Answer, Doubt
from tablegen.datafiles.readings.reading import Key, Reading, entries, of_entries, toml_line
from tablegen.datafiles.readings.report import layout_notes
from tablegen.datafiles.sheets.columns import listing

WIDTH = 100
HOW = "## To settle a doubt, take the single # from the lines of one answer. The likeliest stands first."


def proposal(source: DataSource, stated: Stated) -> Reading:
    found = source.outcome(stated, is_strict=True)
    if not found.reading or (found.error and not found.doubts):
        raise found.refusal()
    settled, advice = entries(found.reading), [HOW] * bool(found.doubts)
    claimed: set[Key] = set()  # TOML takes each key once
    for k, (doubt, before) in enumerate(found.doubts):
        versions = [_consequences(source, before, answer) for answer in doubt.answers]
        varying = {key for key in {*settled}.union(*versions) if len({repr(v.get(key)) for v in versions if v}) > 1}
        own = ((varying - _keys(found.doubts[k + 1 :])) | _keys(found.doubts[k : k + 1])) - claimed
        claimed |= own
        advice += ["", *_wrapped(f"DOUBT {doubt.words}.", "## ")]
        for answer, version in zip(doubt.answers, versions, strict=True):
            steps = {step.key: step.value for step in answer.steps if step.key}
            if steps.keys() & own or (steps and answer is doubt.answers[0]):
                lines = "\n".join(toml_line(key, x) for key, x in (version | steps).items() if key in {*own, *steps})
                advice += [
                    *_wrapped(f"If {answer.case}:", "## "),
                    textwrap.indent(lines.replace('"LIMIT"', "LIMIT"), "# "),
                ]
    return replace(
        of_entries({key: value for key, value in settled.items() if key not in claimed}),
        doubts=tuple(str(doubt) for doubt, _ in found.doubts),
        _account="\n".join(_account(found)),
        _advice="\n".join(advice),
    )


def _keys(doubts: list[tuple[Doubt, Stated]]) -> set[Key]:
    return {step.key for doubt, _ in doubts for answer in doubt.answers for step in answer.steps}


def _consequences(source: DataSource, before: Stated, answer: Answer) -> dict[Key, Any]:
    """The reading under one answer, which may give further columns their roles; but not what it would then assume."""
    if any(re.search("NAME$|MEANING$|FLAG$", str(step.text)) for step in answer.steps):
        return {}
    found = source.outcome(before.assuming(answer.steps), is_strict=True)
    assumed = {step.key for doubt, _ in found.doubts for step in doubt.answers[0].steps}
    return {key: value for key, value in entries(found.reading or Reading()).items() if key not in assumed}


def _wrapped(words: str, start: str, indent: str | None = None) -> list[str]:
    words = re.sub(r"[\x00-\x1f\x7f]", " ", words)
    indent = start if indent is None else indent
    return textwrap.wrap(
        words, WIDTH, initial_indent=start, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def _account(found: Outcome) -> Iterator[str]:
    frame, reading = found.frame, found.reading
    assert frame and reading
    yield f"Reading of {frame.sheet.name}" + ", with the likeliest answer to each doubt" * bool(found.doubts)
    yield ""
    rows = [("column", "taken for", "codes")]
    for name, role in reading.columns.items():
        meaning_of = meaning_in(reading.codes.get(name, {}))
        counts = Counter(frame[name].cells) if name in reading.codes else Counter()
        codes = [f"{cell or 'blank'}: {meaning_of(cell)} ({n:,})" for cell, n in counts.items() if meaning_of(cell)]
        rows.append((" ".join(name.split()), reading.groups.get(name, role), listing(codes)))
    widths = [max(len(row[k]) for row in rows) for k in range(3)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    yield from (lines[0], "-" * min(max(map(len, lines)), WIDTH), *lines[1:], "")
    notes = [note for note in layout_notes(frame, reading) if not note.startswith("Columns read")]
    notes += found.report.sentences(in_full=True) if found.notes else []
    for group, sample in found.parts:
        own = [str(sample)] if isinstance(sample, Exception) else sample.notes
        notes += [f"{', '.join(group.values())}: {words}" for words in own if group]
    for note in notes:
        yield from _wrapped(note, "")
    for number, (doubt, _) in enumerate(found.doubts, 1):
        yield from ("", *_wrapped(f"Doubt {number}. {doubt.words}; give", ""))
        for answer in doubt.answers:
            yield from _wrapped(str(answer), "  ", "      ")
    yield from ("", *_wrapped(f"Then: {found.error}", "")) if found.error else ()
