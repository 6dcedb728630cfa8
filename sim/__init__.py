"""What a warranty will cost: the mean, the spread and the tail.

Names load on first use, so `import sim` and `warrantysim --help` stay quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

_PUBLIC = {
    "sim.model.errors": ["InputError"],
    "sim.model.scenario": ["Labels", "Sale", "Scenario"],
}
_MODULE_OF = {name: module for module, names in _PUBLIC.items() for name in names}

if TYPE_CHECKING:
    from sim.model.errors import InputError as InputError
    from sim.model.scenario import Labels as Labels
    from sim.model.scenario import Sale as Sale
    from sim.model.scenario import Scenario as Scenario
else:
    __all__ = sorted(_MODULE_OF)

    def __getattr__(name: str) -> object:
        if name not in _MODULE_OF:
            raise AttributeError(f"module 'sim' has no attribute {name!r}")
        return getattr(import_module(_MODULE_OF[name]), name)

    def __dir__() -> list[str]:
        return __all__
