"""The command line. It only parses, calls and prints.

This module imports next to nothing, so that Ctrl-C is caught from the start.
"""

import sys

from tablegen.core.system.light_install import NotInstalled, naming_what_is_missing

INTERRUPTED = "tablegen: Interrupted; earlier output is untouched."


def main(arguments: list[str] | None = None) -> int:
    try:
        return _run(arguments)
    except NotInstalled as error:
        message, status = f"tablegen: {error}", 1
    except BaseException as error:
        if not _comes_from_interrupt(error):
            raise
        message, status = INTERRUPTED, 130
    if sys.stderr:
        print(message, file=sys.stderr)
    return status


@naming_what_is_missing
def _run(arguments: list[str] | None) -> int:
    from tablegen.core.system.interrupts import uninterrupted

    with uninterrupted():
        from tablegen.cli.commands import run
    return run(arguments)


def _comes_from_interrupt(error: BaseException | None) -> bool:
    """Libraries that are interrupted while they load raise errors of their own."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _comes_from_interrupt(error.__context__))
