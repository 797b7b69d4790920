"""The tables that `tablegen show` offers. Any `Declaration` in a module of this folder is one of them.

All these modules load with the command, so each imports SciPy only where it is used.
"""

from importlib import import_module
from pkgutil import iter_modules

from tablegen.publishing.declarations.declaration import Declaration

_DECLARED = {
    member.name: member
    for module in iter_modules(__path__)
    for member in vars(import_module(f"{__name__}.{module.name}")).values()
    if isinstance(member, Declaration)
}
CATALOGUE = dict(sorted(_DECLARED.items()))
PARAMETERS = {name: parameter for table in CATALOGUE.values() for name, parameter in table.options.items()}
