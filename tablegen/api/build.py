"""`tablegen.build` and `tablegen.render`."""

from concurrent.futures import Executor
from pathlib import Path
from typing import Any

from tablegen.certified.lookup.reader import Tables, opened
from tablegen.certified.store.build import build_store, checkpoints_for
from tablegen.certified.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES, STORE_NAME
from tablegen.certified.store.plan import make_plan
from tablegen.core.inputs.arguments import Whole, file_path, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_RENDERED_N, MAX_STORED_N
from tablegen.core.inputs.lists import Sizes, listed_sizes
from tablegen.core.system.files import PathLike, output_folder, replacing_together, writing
from tablegen.core.system.light_install import naming_what_is_missing
from tablegen.core.system.progress import tell
from tablegen.core.system.workers import job_count, workers
from tablegen.errors import UsageError
from tablegen.publishing.rendering.formats import Renderer, renderer_for
from tablegen.publishing.rendering.lookup_page import render_page
from tablegen.publishing.rendering.pdf import find_latex, write_pdf
from tablegen.publishing.rendering.volume import render_volume

LONG_BUILD_SECONDS = 15
VOLUME, PAGE, PDF = "tables.tex", "index.html", "tables.pdf"


@naming_what_is_missing
def build(
    output: PathLike,
    *,
    n: Sizes = DEFAULT_SIZES,
    decimals: Whole = DEFAULT_DECIMALS,
    schemes_up_to: Whole = DEFAULT_SCHEMES_UP_TO,
    jobs: Whole | None = None,
    no_render: bool = False,
    pdf: bool = False,
    templates: PathLike | None = None,
) -> list[Path]:
    """Compute a store, the volume and the look-up page into a folder, as `tablegen build` does. Returns their paths."""
    folder, plan = file_path(output), make_plan(_sizes(n, MAX_STORED_N), decimals, schemes_up_to, jobs)
    if true_or_false("no_render", no_render) and (true_or_false("pdf", pdf) or templates is not None):
        raise UsageError("--no-render contradicts --pdf and --templates; leave out one or the other.")
    renderer = _checked_renderer(templates, pdf)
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
        return _finish(folder, names, pdf)


@naming_what_is_missing
def render(
    output: PathLike,
    *,
    tables: Tables | PathLike | None = None,
    n: Sizes | None = None,
    decimals: Whole | None = None,
    jobs: Whole | None = None,
    pdf: bool = False,
    templates: PathLike | None = None,
) -> list[Path]:
    """Write the volume and the look-up page from a store, as `tablegen render` does. Returns their paths."""
    folder, renderer, jobs = file_path(output), _checked_renderer(templates, pdf), job_count(jobs)
    if decimals is not None:
        decimals = whole_number("--decimals", decimals, 0, MAX_DECIMALS)
    with opened(tables) as store:
        sizes = store.sizes if n is None else _sizes(n, MAX_RENDERED_N)
        with output_folder(folder):
            with replacing_together([folder / VOLUME, folder / PAGE]) as drafts, workers(jobs) as executor:
                _write_documents(store, sizes, decimals, drafts, renderer, executor)
            return _finish(folder, [VOLUME, PAGE], pdf)


def _sizes(n: Any, most: int) -> tuple[int, ...]:
    """A sample of 1 has nothing to store, so it is passed over among others."""
    sizes = sorted(set(listed_sizes(n, most, least=1)) - {1})
    if not sizes:
        raise UsageError(f"Give a sample size from 2 to {most:,}; look-ups for n = 1 need no store.")
    return tuple(sizes)


def _checked_renderer(templates: PathLike | None, pdf: bool) -> Renderer:
    if true_or_false("pdf", pdf):
        find_latex()
    (renderer := renderer_for(templates)).check("tex", "html")
    renderer.check_scripts()
    return renderer


def _write_documents(
    tables: Tables, sizes: tuple[int, ...], decimals: int | None, to: list[Path], renderer: Renderer, executor: Executor
) -> None:
    page = executor.submit(render_page, tables, sizes, renderer)
    for path, text in zip(to, [render_volume(tables, sizes, decimals, renderer, executor), page.result()], strict=True):
        path.write_bytes(text.encode())


def _finish(folder: Path, names: list[str], pdf: bool) -> list[Path]:
    if pdf:
        write_pdf((folder / VOLUME).read_text(encoding="utf-8"), folder / PDF)
        names = [*names, PDF]
    if older := [name for name in (VOLUME, PAGE, PDF) if name not in names and (folder / name).exists()]:
        tell(
            f"Left from an earlier run, and now out of date: {', '.join(older)} in {folder}; "
            f"renew with `tablegen render{' --pdf' * (PDF in older)}`, or delete."
        )
    return [folder / name for name in names]
