"""No output is lost, and no input is overwritten."""

import os
import resource
import subprocess
import sys

import pytest

COMMAND = f"{sys.executable} -m tablegen"
MEANS = "n,i,mean\n2,1,-0.564\n2,2,0.564\n"


@pytest.fixture
def shell(tmp_path):
    def call(line, **options):
        line = line.replace("tablegen ", f"{COMMAND} ")
        return subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=60, **options)

    return call


@pytest.mark.parametrize("target", ["/dev/stdout >>", "/dev/stderr 2>>", "/dev/fd/3 3>>", "link >>"])
def test_a_descriptor_is_appended_to(shell, tmp_path, target):
    (tmp_path / "link").symlink_to("/dev/stdout")
    (tmp_path / "log").write_text("earlier\n")
    shell(f"tablegen show means --n 2 --decimals 3 --format csv -o {target} log")
    assert (tmp_path / "log").read_text() == "earlier\n" + MEANS


@pytest.mark.parametrize("unbuffered", ["", "1"])
@pytest.mark.parametrize("command", ["show means --n 50", "show --help"])
def test_a_short_write_is_an_error(shell, unbuffered, command):
    done = shell(
        f"PYTHONUNBUFFERED={unbuffered} tablegen {command} > out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100)),
    )
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "Cannot write to standard output" in done.stderr


def test_a_pipe_that_does_not_block_gets_everything():
    reading, writing = os.pipe()
    os.set_blocking(writing, False)
    with subprocess.Popen(f"{COMMAND} show covariances --n 100 --format csv".split(), stdout=writing) as process:
        os.close(writing)
        with open(reading) as pipe:
            assert len(pipe.readlines()) == 1 + 5050
    assert process.returncode == 0


@pytest.mark.parametrize("line", ["- -o d.csv < d.csv", "-o d.csv < d.csv", "d.csv -o other-name.csv"])
def test_data_are_not_overwritten(shell, tmp_path, line):
    (tmp_path / "d.csv").write_text("1.5\n2.5\n4\n")
    (tmp_path / "other-name.csv").hardlink_to(tmp_path / "d.csv")
    assert "would replace the data" in shell(f"tablegen estimate {line}").stderr
    assert (tmp_path / "d.csv").read_text() == "1.5\n2.5\n4\n"


def test_stores_and_templates_are_not_overwritten(refused, small_store):
    folder = small_store.parent
    (folder / "table.csv.j2").write_text("mine")
    for option, name in ("--tables", "tables.h5"), ("--templates", "table.csv.j2"):
        assert "would replace" in refused(2, "show means --n 2 --format csv", option, folder, "-o", folder / name)
    assert "would replace" in refused(2, "simulate --n 2 --save", folder / "both", "-o", folder / "both")


def test_older_documents_are_mentioned(run, tmp_path):
    (tmp_path / "index.html").touch()
    (tmp_path / "tables.pdf").touch()
    assert "out of date: index.html, tables.pdf" in run("build --n 3 --jobs 1 --no-render -o", tmp_path).err
    assert "out of date: tables.pdf" in run("render --n 3 --jobs 1 -o", tmp_path).err


@pytest.mark.parametrize("name", ["loop", "x" * 300, "\udcff/absent"])
@pytest.mark.parametrize(
    "command",
    [
        "show means --n 2 -o",
        "show means --n 2 --tables",
        "show means --n 2 --templates",
        "show kwon --study",
        "estimate",
        "audit means",
        "simulate --n 3 --save",
        "verify --tables",
    ],
)
def test_impossible_paths_get_one_sentence(refused, tmp_path, command, name):
    (tmp_path / "loop").symlink_to("loop")
    refused(1, command, tmp_path / name)
    assert (tmp_path / "loop").is_symlink()


def test_the_longest_name_and_bytes_that_are_no_text(run, tmp_path):
    path = tmp_path / ("\udcff" + "x" * 250 + ".txt")
    assert run("show means --n 2 --caption", "caf\udce9", "-o", path).status == 0
    assert path.read_text().startswith("caf")


@pytest.mark.parametrize(
    ("line", "status", "error"),
    [
        ("estimate <&-", 1, "it is closed"),
        ("audit means - <&-", 1, "it is closed"),
        ("show means --n 2 >&-", 1, "it is closed"),
        ("build --n 3 -o out <&- >&- 2>&-", 0, ""),
        ("show covariances --n 100 | head -1", 0, ""),
    ],
)
def test_closed_streams(shell, line, status, error):
    done = shell(f"tablegen {line}")
    assert (done.returncode, done.stderr.count("\n")) == (status, bool(error))
    assert error in done.stderr


@pytest.mark.parametrize("module", ["click", "numpy", "numpy.linalg._umath_linalg", "h5py.h5t", "flint"])
def test_ctrl_c_during_start_up(module):
    code = f"""
import os, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.addaudithook(lambda event, about: (event, about[:1]) == ("import", ({module!r},)) and os.kill(os.getpid(), 2))
from tablegen.cli import main
sys.exit(main("show coefficients --n 40 --right 1".split()))
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (done.returncode, done.stderr.strip()) == (130, "tablegen: Interrupted; earlier output is untouched.")
