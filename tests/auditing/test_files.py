"""Folders as maintainers have them, and patches that change no byte but the wrong digits."""

import json
import os
import subprocess
import sys

import pytest

import tablegen
from tablegen.auditing import search, texts

RIGHT = "n;d2 für µ\r\n2;1,128\r\n3;1,693\r\n4;2,059\r\n5;2,326\r\n6;2,534\r\n7;2,704\r\n8;2,847"
TYPO = RIGHT.replace("2,534", "2,543")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "src").mkdir()
    return tmp_path / "src"


def patch_with(program, *options):
    command = [sys.executable, "-m", "tablegen", "audit", "src", "--diff", *options]
    diff = subprocess.run(command, capture_output=True).stdout
    subprocess.run(program, input=diff, check=True, capture_output=True)


@pytest.mark.parametrize("tool", [["patch", "-p0", "--binary"], ["git", "apply", "-p0"]])
def test_a_patch_keeps_every_other_byte_in_any_encoding_and_under_any_name(folder, program, tool):
    program(tool[0])
    forms = {
        "my table.csv": lambda text: text.encode("utf-8-sig"),
        'a "quoted"\tname.csv': lambda text: text.encode("cp1252") + b"\n\x81",
        os.fsdecode(b"caf\xe9.csv"): lambda text: text.encode("utf-16"),
        "two\nlines.csv": lambda text: ("\ufeff" + text).encode("utf-16-be"),
        "bare.csv": lambda text: text.encode("utf-16-le"),
    }
    for name, encode in forms.items():
        (folder / name).write_bytes(encode(TYPO))
    (folder / "link.csv").symlink_to("my table.csv")
    report = str(tablegen.audit("src")).encode()
    assert (report.count(b" 2.543 "), b"two\\nlines.csv:6" in report) == (5, True)
    patch_with(tool)
    assert {name: (folder / name).read_bytes() for name in forms} == {name: to(RIGHT) for name, to in forms.items()}


def test_a_named_encoding_is_kept(folder, program):
    (folder / "t.csv").write_bytes(TYPO.replace("für µ", "係数表").encode("shift-jis"))
    patch_with([program("patch"), "-p0", "--binary"], "--encoding", "shift-jis")
    assert (folder / "t.csv").read_bytes() == RIGHT.replace("für µ", "係数表").encode("shift-jis")


def test_what_is_passed_over_is_counted_and_spoils_nothing(folder, run, monkeypatch):
    for name in "t.csv", ".git/old.csv", "locked/t.csv":
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(TYPO)
    (folder / "compiled").write_bytes(b"\0\1\2" + TYPO.encode())
    (folder / "factors.rda").write_bytes(b"\x1f\x8b\x08\0\0\0")
    (folder / "broken.xlsx").write_bytes(b"PK\x03\x04 cut off")
    with (folder / "huge.csv").open("wb") as huge:
        huge.write(b"1.5,2.5\n" * (texts.LARGEST // 8 + 1))

    def scan(path, scan=os.scandir):
        if str(path).endswith("locked"):
            raise PermissionError(13, "Permission denied", path)
        return scan(path)

    monkeypatch.setattr(os, "scandir", scan)
    report = json.loads(run("audit src --format json").out)
    assert [(cell["file"], cell["line"], cell["table"]) for cell in report["wrong"]] == [("src/t.csv", 6, "range")]
    assert len(report["passed_over"]) == 5
    said = " ".join(run("audit src").out.split())
    assert "Passed over 2 binary files. These may hold tables; export them as CSV: src/factors.rda." in said
    assert all(part in said for part in ("src/huge.csv is over 20 MB", "Cannot read src/locked", "src/broken.xlsx"))


def test_a_named_file_that_cannot_be_read_fails_the_audit_but_not_the_others(folder, refused):
    (folder / "t.csv").write_text(RIGHT)
    (folder / "t.bin").write_bytes(b"a\0\1\2b")
    result = tablegen.audit(["src/t.csv", "src/t.bin"])
    assert (result.checked, result.passed) == (7, False)
    assert "not a text file" in refused(1, "audit src/t.bin")


def test_a_set_of_data_is_refused_at_once(folder, refused):
    (folder / "data.csv").write_text("1.5,2.5\n" * 100_001)
    assert "src/data.csv has over 200,000 figures" in refused(1, "audit src/data.csv")


def test_workers_give_what_one_process_does(folder, monkeypatch):
    for k in range(4):
        (folder / f"{k}.csv").write_text(TYPO)
    alone = tablegen.audit("src")
    monkeypatch.setattr(search, "BATCH_BYTES", 1)
    assert (tablegen.audit("src"), len(alone.wrong)) == (alone, 4)
