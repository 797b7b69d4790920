"""Whatever the table, the layout and the typos: no right number is changed, and no typo passes."""

import re
import shutil
from decimal import Decimal
from random import Random

import pytest

import tablegen
from tablegen.publishing.rendering.style import EXTENSIONS
from tests.auditing.exported import SHOWN, without_command
from tests.auditing.made_up import make_up


def patched(text, diff):
    """Apply a patch that replaces lines one for one."""
    lines = text.splitlines(keepends=True)
    for start, hunk in re.findall(r"(?m)^@@ -(\d+).*\n((?:[-+ ].*\n)*)", diff):
        new = [line[1:] for line in hunk.splitlines(keepends=True) if line[0] != "-"]
        lines[int(start) - 1 : int(start) - 1 + len(new)] = new
    return "".join(lines)


def check_made_up(seed, folder):
    """Return how many typos there were, and how many of them the patch corrects."""
    made = make_up(Random(seed))
    (file := folder / made.name).write_text(made.text)
    result = tablegen.audit(file)
    pattern = "([\\d.]+)".join(map(re.escape, made.pieces[::2]))
    match = re.fullmatch(pattern, patched(made.text, result.diff))
    assert match, "something other than a cell was changed"

    disclosed = {cell[1:] for cell in result.unchecked}
    typos = corrected = 0
    for k, (printed, after, right) in enumerate(zip(made.pieces[1::2], match.groups(), made.rights, strict=True)):
        assert after == printed or Decimal(after) == Decimal(right), f"{printed} became {after}, not {right}"
        if printed != right:
            line = "".join(made.pieces[: 2 * k + 1]).count("\n") + 1
            typos, corrected = typos + 1, corrected + (after != printed)
            assert after != printed or (line, printed) in disclosed or not result.passed, f"{printed} passed as {right}"
    assert len(result.wrong) == corrected
    assert typos or result.passed
    return typos, corrected


@pytest.mark.parametrize("first", [0, *(pytest.param(first, marks=pytest.mark.slow) for first in (15, 30, 45))])
def test_made_up_files(tmp_path, first):
    typos, corrected = map(sum, zip(*(check_made_up(seed, tmp_path) for seed in range(first, first + 15)), strict=True))
    assert 2 * corrected > typos  # the rest have no sure place, and are only disclosed


def check_export(run, folder, shown, form, random):
    """Return whether the export passes. It must draw no correction, and with a typo in it must not pass."""
    options = f"--format {form} --layout {random.choice(['list', 'grid'])} --decimals {random.choice([4, 6, 10])}"
    run(f"show {shown} {options} -o", file := folder / f"shown.{EXTENSIONS[form]}")
    file.write_text(text := without_command(file.read_text()))
    result = tablegen.audit(file)
    assert (result.wrong, result.diff) == ((), ""), (shown, options)
    if result.passed:
        k = random.choice([*re.finditer(r"\d\.\d{4,}(?!\d|pt|r?em)", text)]).start() + random.choice([2, 3, 4])
        file.write_text(f"{text[:k]}{(int(text[k]) + random.randrange(2, 9)) % 10}{text[k + 1 :]}")
        spoiled = tablegen.audit(file)
        assert not spoiled.passed, (shown, options)
        assert patched(file.read_text(), spoiled.diff) in (text, file.read_text()), (shown, options)
    return result.passed


@pytest.mark.slow
@pytest.mark.parametrize("shown", SHOWN)
def test_exports_without_their_command(run, tmp_path, shown):
    random = Random(shown)
    for form in random.sample([form for form in EXTENSIONS if form != "xlsx"], 3):
        check_export(run, tmp_path, shown, form, random)


@pytest.mark.parametrize("form", ["fortran", "c", "json", "latex"])
def test_an_export_of_a_common_table_passes_without_its_command(run, tmp_path, form):
    assert check_export(run, tmp_path, "control-charts --n 2-12", form, Random(form))
    check_export(run, tmp_path, "efficiencies --n 10 --method dixon", form, Random(form))


@pytest.mark.slow
@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_exports_of_earlier_releases_draw_no_correction(root, tmp_path, release):
    """The fixtures hold two forms of each table in `SHOWN` that the release had. They name no command."""
    shutil.unpack_archive(root / "tests" / "fixtures" / f"exports-{release}.zip", tmp_path)
    result = tablegen.audit(tmp_path)
    assert (result.wrong, result.diff) == ((), "")
    assert 2 * len({table.file for table in result.found}) > len([*tmp_path.iterdir()])
