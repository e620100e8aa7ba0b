"""A user's function as the new value of a field."""
import inspect
import types
from collections.abc import Callable
from typing import Any

import numpy as np

from ._errors import InputError
from ._types import AXES, Array

#: So many points of each batch are kept, beside those of its extremes, to see whether the function stays the same.
WITNESSES = 4


def frozen(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy that keeps the present values of the variables around it, such as that of a loop."""
    if not isinstance(function, types.FunctionType):
        return function

    def copy_of(cell: types.CellType) -> types.CellType:
        try:
            return types.CellType(cell.cell_contents)
        except ValueError:  # The variable has no value yet.
            return cell

    copy = types.FunctionType(function.__code__, dict(function.__globals__), function.__name__, function.__defaults__,
                              tuple(map(copy_of, function.__closure__ or ())))
    copy.__kwdefaults__ = function.__kwdefaults__
    return copy


class AssignedFunction:
    """Each finer attempt calls the function again, and would go wrong unseen if that gave other values by then."""

    def __init__(self, field: str, function: Callable[..., Any], dimension: int, fields: list[str]) -> None:
        self.origin, self.function, self.dimension = f"the new value of {field}", frozen(function), dimension
        self.witnesses: list[Array] = []
        self.is_assigned = self.is_checked = False

        coordinates = list(AXES[:dimension])
        try:
            signature = inspect.signature(function)
        except ValueError:
            signature = inspect.signature(lambda *_: None)  # NumPy's own functions have none.
        self.fields_read = [name for name in list(signature.parameters)[dimension:] if name in fields]
        try:
            signature.bind(*coordinates, **dict.fromkeys(self.fields_read))
        except TypeError as error:
            raise InputError(f"{self.origin}: the function must take {', '.join(coordinates)}, and may then take "
                             f"fields by their names ({', '.join(fields)}), but: {error}") from None

    def evaluate(self, arguments: Array) -> Array:
        own = arguments.copy()
        values = self.function(*own[:self.dimension], **dict(zip(self.fields_read, own[self.dimension:])))
        try:
            return np.broadcast_to(np.asarray(values).astype(float, casting="same_kind"), arguments.shape[1:])
        except (TypeError, ValueError) as error:
            raise InputError(f"{self.origin}: the function must give a real number for each point: {error}") from None

    def check(self, witnesses: Array) -> None:
        values = witnesses[-1]
        if not np.allclose(self.evaluate(witnesses[:-1]), values, 1e-9, 1e-12 * np.nanmax(np.abs(values)), True):
            raise InputError(f"{self.origin}: the function gives other values when it is called again, as it must be "
                             "for a finer mesh. Draw random numbers outside it, and do not change what it reads")

    def __call__(self, arguments: Array) -> Array:
        """The arguments have a row for each coordinate, and then for each field."""
        if self.is_assigned and not self.is_checked:
            self.check(np.hstack(self.witnesses))
            self.is_checked = True
        values = self.evaluate(arguments)
        if not self.is_assigned:
            chosen = [values.argmin(), values.argmax(), *range(0, len(values), -(-len(values) // WITNESSES))]
            self.witnesses.append(np.vstack([arguments[:, chosen], values[chosen]]))
            if len(self.witnesses) == 1 and np.isfinite(values).all():
                self.check(self.witnesses[0])
        return values
