"""The command line. It only parses, calls and prints; each command loads its module when it is run."""

from importlib import import_module

import click

from tablegen.errors import TablegenError, UsageError
from tablegen.version import __version__

MODULES = {
    "build": "build",
    "render": "build",
    "show": "show",
    "estimate": "estimate",
    "simulate": "simulate",
    "verify": "check",
    "audit": "check",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return getattr(import_module(f"{__name__}.{MODULES[cmd_name]}"), cmd_name) if cmd_name in MODULES else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="tablegen")
def tablegen() -> None:
    """Certified tables of normal order statistics, and estimation from censored samples.

    Exit status: 0 done, 1 a check failed or a file could not be used, 2 wrong usage.
    """


def main(arguments: list[str] | None = None) -> int:
    try:
        return int(tablegen.main(arguments, prog_name="tablegen", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.ClickException as error:
        return _fail(" ".join(error.format_message().split()), error.exit_code)
    except TablegenError as error:
        return _fail(str(error), 2 if isinstance(error, UsageError) else 1)
    except click.Abort:
        return _fail("Interrupted; earlier output is untouched.", 130)
    except MemoryError:
        return _fail("The machine ran out of memory; ask for less at a time.", 1)


def _fail(message: str, status: int) -> int:
    click.echo(f"tablegen: {message}", err=True)
    return status
