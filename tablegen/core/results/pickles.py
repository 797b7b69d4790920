"""The names under which results are pickled: the public ones, which never move, and those of earlier releases."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec

TYPE_CHECKING = False  # as in tablegen/__init__.py
if TYPE_CHECKING:
    from types import ModuleType
    from typing import Any, TypeVar

    Named = TypeVar("Named")

# Modules that released pickles name, and where their contents are now. A package stands for all its modules.
# The first entry that fits a name applies.
MOVED = {
    "store.reader": "certified.lookup.reader",
    "store.results": "certified.lookup.results",
    "lookup.tables": "certified.lookup.reader",
    "fit": "fitting.inference",
    "light": "core.system.light_install",
    "methods": "fitting.estimators",
    "scheme": "core.inputs.scheme",
    **{name: f"core.{name}" for name in ("inputs", "system", "results", "arithmetic")},
    **{name: f"certified.{name}" for name in ("moments", "derived", "distributions", "store", "lookup")},
    **{name: f"datafiles.{name}" for name in ("sheets", "samples", "readings")},
    **{name: f"fitting.{name}" for name in ("estimators", "simulation", "inference")},
}
# Classes that released pickles name, and what they are called now, by their module of today.
RENAMED = {"fitting.estimators.linear": {"Dixon": "WinsorizedMean"}}


def public(named: "Named") -> "Named":
    """For a class or a function that `tablegen` exports under its own name."""
    named.__module__ = "tablegen"
    return named


class MovedModules:
    """Python asks this only for a module that it has not found."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        for old, new in MOVED.items():
            if f"{name}.".startswith(f"tablegen.{old}."):
                loader: Any = self
                home = f"tablegen.{new}{name.removeprefix(f'tablegen.{old}')}"
                return ModuleSpec(name, loader, loader_state=home, is_package=True)
        return None

    def create_module(self, _: ModuleSpec) -> None:
        return None

    def exec_module(self, module: "ModuleType") -> None:
        assert module.__spec__ is not None
        home = import_module(module.__spec__.loader_state)
        vars(module).update({name: value for name, value in vars(home).items() if not name.startswith("__")})
        for old, new in RENAMED.get(home.__name__.removeprefix("tablegen."), {}).items():
            setattr(module, old, getattr(home, new))


def find_moved_modules() -> None:
    sys.meta_path.append(MovedModules())
