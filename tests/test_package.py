import ast
import os
import re
import subprocess
import sys

import pytest

import tablegen
from tablegen.cli.commands import MODULES
from tablegen.publishing.catalogue import CATALOGUE

GROUPS = {
    "core": ["inputs", "system", "results", "arithmetic"],
    "certified": ["moments", "derived", "distributions", "store", "lookup"],
    "datafiles": ["sheets", "samples", "readings", "proposals"],
    "fitting": ["estimators", "simulation", "inference"],
    "publishing": ["model", "declarations", "catalogue", "reports", "rendering"],
}
STAGES = [*(f"{group}.{part}" for group, parts in GROUPS.items() for part in parts), "auditing", "api", "cli"]


def stage_of(module):
    """Return its place in the order, or -1 for the few modules that belong to no stage."""
    return next((k for k, stage in enumerate(STAGES) if f"{module}.".startswith(f"tablegen.{stage}.")), -1)


def test_no_stage_imports_from_a_later_one(root):
    for path in (root / "tablegen").glob("*/**/*.py"):
        text, name = path.read_text(encoding="utf-8"), ".".join(path.relative_to(root).with_suffix("").parts)
        tree = ast.parse(text)
        imports = [node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        imports += [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
        assert stage_of(name) >= 0 or path.name == "__init__.py", path
        assert all(stage_of(module) <= stage_of(name) for module in imports), path
        assert name.startswith("tablegen.cli.") or "tablegen" not in imports, path
        if name.startswith("tablegen.datafiles."):
            assert not any(module.startswith("tablegen.certified") for module in imports), path


def test_every_public_name_exists():
    assert all(getattr(tablegen, name) for name in tablegen.__all__)
    assert not hasattr(tablegen, "nothing")


@pytest.mark.parametrize("command", MODULES)
def test_help(run, command):
    assert run(command, "--help").out.startswith(f"Usage: tablegen {command}")


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.slow
def test_an_installed_copy_builds_and_looks_up_outside_the_checkout(root, program, tmp_path, source):
    def python(*arguments, **options):
        done = subprocess.run([sys.executable, *arguments], cwd=tmp_path, capture_output=True, text=True, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    offline = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    if source == "wheel":
        python("-m", "pip", "wheel", *offline, root)
        (what,) = tmp_path.glob("normal_tablegen-*.whl")
    elif (root / ".git").exists() and program("git"):
        what = f"git+{root.as_uri()}"
    else:
        pytest.skip("this copy is not a git checkout")
    python("-m", "pip", "install", *offline, "--target", "site", what)

    installed = {**os.environ, "PYTHONPATH": str(tmp_path / "site")}
    python("site/bin/tablegen", "build", "--n", "2-5", "-o", "out", env=installed)
    assert (tmp_path / "out" / "index.html").stat().st_size
    code = "import tablegen; t = tablegen.load(); print(t.path, t.means(100, decimals=10)[0])"
    assert python("-c", code, env=installed).split() == [
        str(tmp_path / "site/tablegen/data/tables/tables.h5"),
        "-2.5075936364",
    ]


@pytest.mark.parametrize(("command", "first"), [("show", "--n"), ("estimate", "--log")])
def test_long_help_is_in_sections(run, command, first):
    _, *sections = re.split(r"(?m)^\w[\w ]+:$", run(command, "--help").out)
    assert sections[0].split()[0] == first
    assert max(section.count("\n  -") for section in sections) <= 13


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_tables_help_has_its_own_options_and_no_others(run, name):
    own, _ = run(f"show {name} --help").out.split("Output:")
    assert re.findall(r"(?m)^  (--[\w-]+)", own) == [parameter.flag for parameter in CATALOGUE[name].options.values()]
    assert f"\n  {name} " in run("show --help").out


def test_the_citation_names_this_version(root):
    assert f"version {tablegen.__version__}." in (root / "README.md").read_text(encoding="utf-8")
    assert f"\nversion: {tablegen.__version__}\n" in (root / "CITATION.cff").read_text()
