"""Before any work: each output can be written, and is neither an input nor another output."""

import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tablegen.certified.store.layout import STORE_NAME, STUDY_NAME
from tablegen.core.system.files import TABLES, TEMPLATES, check_writable
from tablegen.errors import UsageError

OUTPUTS = ("path", "plot", "save")


def check_outputs(options: Mapping[str, Any]) -> None:
    outputs = [options[name] for name in OUTPUTS if options.get(name)]
    taken = {_identity(file) for file in _inputs(options)} if outputs else set()
    for output in outputs:
        check_writable(output)
        if (identity := _identity(output)) and identity in taken:
            raise UsageError(
                f"{output} is named twice or is read by this command, so output would replace the data in it; "
                "choose another name."
            )
        taken.add(identity)


def _inputs(options: Mapping[str, Any]) -> Iterator[Path | int]:
    if "file" in options and not options.get("summary"):
        yield 0 if str(options["file"] or "-") == "-" else options["file"]
    yield from (0 if str(path) == "-" else path for path in options.get("paths", ()))
    for store in filter(None, (options.get("tables"), TABLES)):
        yield store / STORE_NAME if os.path.isdir(store) else store
    if options.get("reading"):
        yield options["reading"]
    if "study" in options:
        yield options["study"] or TABLES / STUDY_NAME
    if options.get("templates"):
        yield from filter(os.path.exists, (options["templates"] / own.name for own in TEMPLATES.iterdir()))


def _identity(file: Path | int) -> object:
    """The same for every name of one file, on file systems that ignore case too. A terminal or a pipe has none."""
    with suppress(OSError):
        status = os.stat(file)
        if not stat.S_ISREG(status.st_mode):
            return None
        if status.st_ino:
            return status.st_dev, status.st_ino
    return None if isinstance(file, int) else os.path.normcase(os.path.realpath(file))
