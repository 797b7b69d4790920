import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import tablegen
from tablegen.cli import main

ROOT = Path(__file__).parent.parent

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def absent(reason):
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(reason)


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def data():
    """Our own reference values and made-up files."""
    return ROOT / "tests" / "data"


@pytest.fixture(scope="session")
def shared():
    """Other people's data, which are not ours to ship."""
    folder = ROOT.parent / "shared"
    return folder if folder.is_dir() else pytest.skip("other people's data, in ../shared, are absent")


@pytest.fixture(scope="session")
def program():
    """The path of the first of these programs that is installed."""

    def find(*names):
        return next(filter(None, map(shutil.which, names)), None) or absent(f"{names[0]} is not installed")

    return find


@pytest.fixture(scope="session")
def rscript(program):
    def run(package, code):
        if subprocess.run([program("Rscript"), "-e", f"library({package})"], capture_output=True).returncode:
            absent(f"R's {package} is not installed")
        done = subprocess.run([program("Rscript"), "-"], input=code, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def tables():
    return tablegen.load()


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def run(capsys):
    """The command line, in this process. A string is split at spaces; anything else is one argument."""

    def call(command, *more):
        status = main([*command.split(), *map(str, more)])
        return Outcome(status, *capsys.readouterr())

    return call


@pytest.fixture
def refused(run):
    """The one line with which a command fails."""

    def call(status, command, *more):
        outcome = run(command, *more)
        assert (outcome.status, outcome.out, outcome.err.count("\n")) == (status, "", 1), outcome
        return outcome.err

    return call


@pytest.fixture(scope="session")
def strict_environment():
    """For a Python whose balls refuse floats."""
    return os.environ | {"PYTHONPATH": str(ROOT / "tests" / "strict_balls")}


@pytest.fixture(scope="session")
def strictly(strict_environment):
    def call(*arguments, **options):
        command = [sys.executable, *map(str, arguments)]
        return subprocess.run(command, env=strict_environment, capture_output=True, text=True, **options)

    return call


def _build(folder, *options):
    done = subprocess.run([sys.executable, "-m", "tablegen", "build", "-o", folder, *options], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")  # quiet in a pipe
    return folder


@pytest.fixture(scope="session")
def default_build(tmp_path_factory):
    return _build(tmp_path_factory.mktemp("default"))


@pytest.fixture(scope="session")
def default_documents(tmp_path_factory):
    """The same volume and page, from the packaged store."""
    tablegen.render(folder := tmp_path_factory.mktemp("documents"), jobs=1)
    return folder


@pytest.fixture(scope="session")
def small_build(tmp_path_factory):
    return _build(tmp_path_factory.mktemp("small"), "--n", "2-8", "--decimals", "30", "--schemes-up-to", "6")


@pytest.fixture
def small_store(small_build, tmp_path):
    """A copy to damage."""
    return Path(shutil.copy(small_build / "tables.h5", tmp_path))
