"""A run that is advanced and changed from Python."""
import contextlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from . import _core
from ._console import Console, count_threads, handle_of, warn
from ._errors import InputError
from ._function import AssignedFunction
from ._keys import flattened, sources_of, text_of
from ._result import Result
from ._snapshots import Snapshot, kept_snapshots
from ._types import Array, Key, Source


class Simulation(Result):
    """A transient problem in memory, which starts at t = 0. It shows all that a `Result` does, up to the present.

    If the mesh or the steps that lbrfd has chosen no longer meet the accuracy, it starts again with finer ones, and
    repeats all changes. After Ctrl-C or a `RunError` it is at the last time that it has reached.
    Its arguments mean what they do in `run`.
    """

    def __init__(self, *inputs: Source, progress: bool = True, threads: int | None = None,
                 communicator: Any = None) -> None:
        super().__init__({}, {}, [], [])
        self._console = Console(False, progress)
        self._functions: list[AssignedFunction] = []
        self._warned: set[str] = set()
        with self._working():
            self._stepper = _core.Stepper(sources_of(inputs), self._console, count_threads(threads),
                                          handle_of(communicator))

    def advance(self, time: float) -> None:
        """Goes on to this time, or until ``Time/Stop when`` holds.

        A time beyond ``Time/End`` makes it start again with a later end, so give that key where you know it.
        """
        with self._working():
            self._stepper.advance(time)

    def assign(self, name: str, value: str | float | Callable[..., Any]) -> None:
        """Gives a field a new value now.

        Args:
            name: The field.
            value: An expression, which may read the fields. Or a function of arrays of coordinates, whose further
                parameters may be named after fields: ``lambda x, y, u: numpy.minimum(u, 1)``. It must give the same
                values whenever it is called. Only an expression has bounds, which find detail however narrow.
        """
        with self._working():
            if not callable(value):
                self._stepper.assign(name, text_of(f"the new value of {name}", value))
                return
            function = AssignedFunction(name, value, *self._stepper.dimension_and_fields())
            self._functions.append(function)
            try:
                self._stepper.assign_function(name, function, function.fields_read)
            finally:
                function.is_assigned = True

    def set(self, keys: Mapping[str, Any]) -> None:
        """Changes keys of the equations, or ``Constants``, from now on."""
        changes = [(key, text) for key, text in flattened(keys) if text is not None]
        if arrays := [key for key, text in changes if isinstance(text, bytes)]:
            raise InputError(f"{arrays[0]}: once a simulation has started, it keeps its arrays")
        with self._working():
            self._stepper.set([f"{key}={text!s}" for key, text in changes])

    @property
    def time(self) -> float:
        """The time that it has reached."""
        return self._stepper.time()

    @property
    def summary(self) -> dict[str, Any]:
        """The keys time, steps, cells, final, accuracy and warnings of summary.json, for the present."""
        return dict(json.loads(self._stepper.summary()))

    @property
    def history(self) -> dict[str, Array]:
        """The columns of history.csv so far. A gap is NaN."""
        return self._stepper.history()

    def result(self) -> Result:
        """A copy of the present results, which stays as it is and can be pickled."""
        return Result(self.summary, self.history, self._keys(), self._snapshots())

    @contextlib.contextmanager
    def _working(self) -> Iterator[None]:
        for function in self._functions:
            function.is_checked = False
        try:
            with self._console:
                yield
        finally:
            self._kept = []
        fresh = [message for message in self._stepper.warnings() if message not in self._warned]
        self._warned.update(fresh)
        warn(fresh, stacklevel=4)

    def _keys(self) -> list[Key]:
        return self._stepper.keys()

    def _snapshots(self) -> list[Snapshot]:
        self._kept = self._kept or kept_snapshots(self._stepper.snapshots())
        return self._kept

    def __getstate__(self) -> dict[str, Any]:
        raise TypeError("a Simulation cannot be copied or pickled, but its result() can")
