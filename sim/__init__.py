"""What a warranty will cost: the mean, the spread and the tail.

`load` reads a scenario, and `examples` lists the bundled ones. `run` prices it by simulation and `exact` by
formula. `compare`, `optimize` and `book` turn it into decisions, prices and reserves. `fit` and `forecast`
start from a claims file. Each has its own help, as in `help(sim.run)`.
"""

import lazy_loader

from sim.version import __version__ as __version__

# The public names are in `__init__.pyi`. Each loads on first use, so `warrantysim --help` stays quick.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
