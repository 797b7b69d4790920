"""The group of commands, and the translation of each error into one sentence and an exit status.

A command's module is loaded only when that command is run, so that no command waits for another's imports.
"""

import logging
from contextlib import suppress
from importlib import import_module

import click

from tablegen.cli.streams import PipeClosed, complete_writes
from tablegen.core.system.interrupts import hold_interrupts
from tablegen.errors import TablegenError, UsageError
from tablegen.version import __version__

# The exit statuses.
DONE = 0
FAILED = 1  # a check failed, or a file could not be used
WRONG_USAGE = 2

# The module of each command, in the order of the help.
MODULES = {
    "build": "build",
    "render": "build",
    "show": "show",
    "read": "read",
    "estimate": "estimate",
    "simulate": "simulate",
    "verify": "check",
    "audit": "check",
}


class _LazyGroup(click.Group):
    """A group that imports each command when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in MODULES:
            return None
        with hold_interrupts():
            module = import_module(f"tablegen.cli.{MODULES[cmd_name]}")
        command: click.Command = getattr(module, cmd_name)
        return command


@click.group(cls=_LazyGroup, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="tablegen")
def tablegen() -> None:
    """Certified tables of normal order statistics, and estimation from censored samples.

    Exit status: 0 done, 1 a check failed or a file could not be used, 2 wrong usage.
    """


class _StandardErrorHandler(logging.Handler):
    """A handler that prints the package's warnings and forecasts to standard error."""

    def emit(self, record: logging.LogRecord) -> None:
        _print_to_standard_error(record.getMessage())


def run(arguments: list[str] | None) -> int:
    """Run one command and return its exit status. An expected error becomes a sentence on standard error."""
    handler = _StandardErrorHandler()
    logging.getLogger("tablegen").addHandler(handler)
    try:
        with complete_writes():
            # No shell expands a * on Windows, and it may be a flag or a caption; click must not expand it either.
            status = tablegen.main(arguments, "tablegen", standalone_mode=False, windows_expand_args=False)
        return int(status or DONE)
    except PipeClosed:
        return DONE
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return WRONG_USAGE
    except click.ClickException as error:
        return _fail(" ".join(error.format_message().split()), error.exit_code)
    except TablegenError as error:
        return _fail(str(error), WRONG_USAGE if isinstance(error, UsageError) else FAILED)
    except OSError as error:
        return _fail(f"Cannot use {error.filename or 'a file'} ({error.strerror or error}); check the path.", FAILED)
    except MemoryError:
        return _fail("The machine ran out of memory; ask for less at a time.", FAILED)
    finally:
        logging.getLogger("tablegen").removeHandler(handler)


def _fail(message: str, status: int) -> int:
    """Print an error's message, and return the status."""
    _print_to_standard_error(f"tablegen: {message}")
    return status


def _print_to_standard_error(message: str) -> None:
    with suppress(OSError):  # there is nowhere else to say it
        click.echo(message.encode(errors="backslashreplace").decode(), err=True)
