"""The command line. It only parses, calls and prints.

This module imports next to nothing, so that Ctrl-C is caught from the start.
"""

import sys

INTERRUPTED = "tablegen: Interrupted; earlier output is untouched."


def main(arguments: list[str] | None = None) -> int:
    try:
        from tablegen.interrupts import uninterrupted

        with uninterrupted():
            from tablegen.cli.commands import run
        return run(arguments)
    except BaseException as error:
        if not _comes_from_interrupt(error):
            raise
    if sys.stderr:
        print(INTERRUPTED, file=sys.stderr)
    return 130


def _comes_from_interrupt(error: BaseException | None) -> bool:
    """Libraries that are interrupted while they load raise errors of their own."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _comes_from_interrupt(error.__context__))
