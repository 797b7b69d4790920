"""The group of commands, and how they fail. Each command loads its module when it is run."""

import logging
from contextlib import suppress
from importlib import import_module

import click

from tablegen.cli.streams import ReaderLeft, complete_writes
from tablegen.core.system.interrupts import uninterrupted
from tablegen.errors import TablegenError, UsageError
from tablegen.version import __version__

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


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        with uninterrupted():
            module = import_module(f"tablegen.cli.{MODULES[cmd_name]}") if cmd_name in MODULES else None
        return getattr(module, cmd_name) if module else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="tablegen")
def tablegen() -> None:
    """Certified tables of normal order statistics, and estimation from censored samples.

    Exit status: 0 done, 1 a check failed or a file could not be used, 2 wrong usage.
    """


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say(record.getMessage())


def run(arguments: list[str] | None) -> int:
    logging.getLogger("tablegen").addHandler(handler := _ToStandardError())
    try:
        with complete_writes():
            # No shell expands a * on Windows, and it may be a flag or a caption; click must not expand it either.
            status = tablegen.main(arguments, "tablegen", standalone_mode=False, windows_expand_args=False)
        return int(status or 0)
    except ReaderLeft:
        return 0
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(" ".join(error.format_message().split()), error.exit_code)
    except TablegenError as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        return _fail(f"Cannot use {error.filename or 'a file'} ({error.strerror or error}); check the path.", 1)
    except MemoryError:
        return _fail("The machine ran out of memory; ask for less at a time.", 1)
    finally:
        logging.getLogger("tablegen").removeHandler(handler)


def _fail(message: str, status: int) -> int:
    _say(f"tablegen: {message}")
    return status


def _say(message: str) -> None:
    with suppress(OSError):  # there is nowhere else to say it
        click.echo(message.encode(errors="backslashreplace").decode(), err=True)
