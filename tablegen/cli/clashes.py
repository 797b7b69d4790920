"""The check, made before any work, that each output can be written and is neither an input nor another output."""

import os
import stat
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from tablegen.certified.store.layout import STORE_NAME, STUDY_NAME
from tablegen.core.system.files import TABLES, TEMPLATES, check_writable
from tablegen.errors import UsageError

OUTPUT_OPTIONS = ("path", "plot", "save")  # the options that name a file to write; "path" is -o
STANDARD_INPUT = 0  # its file descriptor; the shell may have connected it to a file


def check_outputs(options: Mapping[str, Any]) -> None:
    """Raise an error if an output of a command cannot be written, or would replace an input or another output."""
    outputs = [options[name] for name in OUTPUT_OPTIONS if options.get(name)]
    if not outputs:
        return
    in_use = {_identify_file(file) for file in _list_inputs(options)}
    for output in outputs:
        check_writable(output)
        identity = _identify_file(output)
        if identity and identity in in_use:
            raise UsageError(
                f"{output} is named twice or is read by this command, so output would replace the data in it; "
                "choose another name."
            )
        in_use.add(identity)


def _list_inputs(options: Mapping[str, Any]) -> Iterator[Path | int]:
    """Yield each file that a command with these options may read, the packaged ones included."""
    if "file" in options and not options.get("summary"):
        yield STANDARD_INPUT if str(options["file"] or "-") == "-" else options["file"]
    for path in options.get("paths", ()):
        yield STANDARD_INPUT if str(path) == "-" else path
    for store in filter(None, (options.get("tables"), TABLES)):
        yield store / STORE_NAME if os.path.isdir(store) else store
    if options.get("reading"):
        yield options["reading"]
    if "study" in options:
        yield options["study"] or TABLES / STUDY_NAME
    if options.get("templates"):
        replacements = (options["templates"] / packaged.name for packaged in TEMPLATES.iterdir())
        yield from filter(os.path.exists, replacements)


def _identify_file(file: Path | int) -> object:
    """Return a value that is the same for every name of one file, even where the file system ignores case.

    It is the device and inode where there are any, and otherwise the resolved path. A terminal or a pipe gives None,
    since writing to it replaces nothing.
    """
    with suppress(OSError):
        status = os.stat(file)
        if not stat.S_ISREG(status.st_mode):
            return None
        if status.st_ino:
            return status.st_dev, status.st_ino
    return None if isinstance(file, int) else os.path.normcase(os.path.realpath(file))
