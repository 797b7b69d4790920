"""`tablegen build` and `tablegen render`."""

from concurrent.futures import Executor
from pathlib import Path

import click

from tablegen.arguments import whole_number
from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    jobs_option,
    store_option,
    templates_option,
)
from tablegen.errors import UsageError
from tablegen.files import output_folder, replacing_together, writing
from tablegen.limits import MAX_DECIMALS, MAX_RENDERED_N, MAX_SCHEMES_UP_TO, MAX_STORED_N
from tablegen.lookup.tables import Tables, load
from tablegen.progress import on_terminal, tell
from tablegen.render.formats import Renderer
from tablegen.render.lookup_page import render_page
from tablegen.render.pdf import find_latex, write_pdf
from tablegen.render.volume import render_volume
from tablegen.scheme import parse_numbers
from tablegen.store.build import build_store, checkpoints_for
from tablegen.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES, STORE_NAME
from tablegen.store.plan import make_plan
from tablegen.work import job_count, workers

LONG_BUILD_SECONDS = 15
VOLUME, PAGE, PDF = "tables.tex", "index.html", "tables.pdf"

folder_option = click.option(
    "-o", "--output", "folder", type=PATH, required=True, metavar="DIR", help="The folder to write to."
)
pdf_option = click.option("--pdf", is_flag=True, help="Also run LaTeX, and write DIR/tables.pdf.")


@click.command(cls=WatchfulCommand, context_settings={"show_default": True})
@folder_option
@click.option(
    "--n",
    "sizes",
    default=DEFAULT_SIZES,
    metavar="LIST",
    help=f"Sample sizes, as in 2-100,150; at most {MAX_STORED_N}.",
)
@click.option("--decimals", default=DEFAULT_DECIMALS, help=f"Certified decimals; at most {MAX_DECIMALS}.")
@click.option(
    "--schemes-up-to",
    default=DEFAULT_SCHEMES_UP_TO,
    help=f"Store every (left, right) up to this n; at most {MAX_SCHEMES_UP_TO}.",
)
@jobs_option
@click.option("--no-render", is_flag=True, help="Write only the store.")
@pdf_option
@templates_option
def build(
    folder: Path,
    sizes: str,
    decimals: int,
    schemes_up_to: int,
    jobs: int | None,
    no_render: bool,
    pdf: bool,
    templates: Path | None,
) -> None:
    """Compute the tables from nothing.

    Writes DIR/tables.h5, DIR/tables.tex and DIR/index.html. Earlier output is replaced only when the new is complete,
    and an interrupted build resumes when the same command is run again.
    """
    plan, renderer = make_plan(sizes, decimals, schemes_up_to, jobs), Renderer(templates)
    if no_render and (pdf or templates):
        raise UsageError("--no-render contradicts --pdf and --templates; leave out one or the other.")
    if pdf:
        find_latex()
    renderer.check("tex", "html")
    plan.check_memory()
    with output_folder(folder):
        saved = checkpoints_for(plan, folder)
        plan.check_disk(folder, saved.size())
        if plan.seconds > LONG_BUILD_SECONDS:
            tell(plan.forecast())
        if saved.count():
            tell(f"Resuming an interrupted build: {saved.count()} pieces are done.")
        names = [STORE_NAME] if no_render else [VOLUME, PAGE, STORE_NAME]
        # The workers end first, since they too have the draft open.
        with replacing_together([folder / name for name in names]) as drafts, workers(plan.jobs) as executor:
            with writing(folder / STORE_NAME):
                build_store(plan, drafts[-1], executor, saved)
            if not no_render:
                with Tables(drafts[-1]) as tables:
                    _write_documents(tables, plan.sizes, None, drafts[:-1], renderer, executor)
        saved.discard()
        _finish(folder, names, pdf)


@click.command(cls=WatchfulCommand)
@folder_option
@store_option
@click.option("--n", "sizes", metavar="LIST", help="Sample sizes, as in 2-20,50.  [default: all that are stored]")
@click.option("--decimals", type=int, help="Decimals in the volume.  [default: 10 in most tables]")
@pdf_option
@templates_option
@jobs_option
def render(
    folder: Path,
    store: Path | None,
    sizes: str | None,
    decimals: int | None,
    pdf: bool,
    templates: Path | None,
    jobs: int | None,
) -> None:
    """Write the volume and the look-up page from a store.

    Writes DIR/tables.tex and DIR/index.html.
    """
    tables, renderer = load(store), Renderer(templates)
    chosen = tables.sizes if sizes is None else parse_numbers("sample size", sizes, 2, MAX_RENDERED_N)
    if decimals is not None:
        whole_number("--decimals", decimals, 0, MAX_DECIMALS)
    if pdf:
        find_latex()
    renderer.check("tex", "html")
    with output_folder(folder):
        with replacing_together([folder / VOLUME, folder / PAGE]) as drafts, workers(job_count(jobs)) as executor:
            _write_documents(tables, chosen, decimals, drafts, renderer, executor)
        _finish(folder, [VOLUME, PAGE], pdf)


def _write_documents(
    tables: Tables, sizes: tuple[int, ...], decimals: int | None, to: list[Path], renderer: Renderer, executor: Executor
) -> None:
    page = executor.submit(render_page, tables, sizes, renderer)
    for path, text in zip(to, [render_volume(tables, sizes, decimals, renderer, executor), page.result()], strict=True):
        path.write_bytes(text.encode())


def _finish(folder: Path, names: list[str], pdf: bool) -> None:
    if pdf:
        write_pdf((folder / VOLUME).read_text(encoding="utf-8"), folder / PDF)
        names = [*names, PDF]
    if older := [name for name in (VOLUME, PAGE, PDF) if name not in names and (folder / name).exists()]:
        tell(
            f"Left from an earlier run, and now out of date: {', '.join(older)} in {folder}; "
            f"renew with `tablegen render{' --pdf' * (PDF in older)}`, or delete."
        )
    if on_terminal():
        tell(f"Wrote {', '.join(str(folder / name) for name in names)}")
