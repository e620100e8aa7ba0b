"""Fourth-order parabolic equations: plates, thin films and phase separation.

    result = lbrfd.run("pfhub-1b.prm", {"Time/End": 50})
    result.history["energy"]
    result.plot("u")

`run` solves a problem, a `Simulation` is advanced and changed step by step, and `load` opens the folder of an earlier
run. The keys and the messages are those of the program lbrfd.
"""
import os

from . import _core
from ._errors import InputError, RunError, RunWarning
from ._result import Result
from ._run import example, run
from ._simulation import Simulation
from ._stored import load

__all__ = ["InputError", "Result", "RunError", "RunWarning", "Simulation", "example", "load", "run"]
__version__: str = _core.version

os.register_at_fork(after_in_child=_core.forget_threads)
for _public in (InputError, Result, RunError, RunWarning, Simulation):
    _public.__module__ = __name__
