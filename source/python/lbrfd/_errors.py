"""What a run raises, and what it warns with."""
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class InputError(ValueError):
    """The input is wrong, and nothing has been changed. The program would end with the status 2."""


class RunError(RuntimeError):
    """A run has started and cannot go on. The program would end with the status 1."""

    #: What `run` had found by then, if it got as far as a summary.
    result: "Result | None" = None


class RunWarning(UserWarning):
    """A reason why a result may be wrong. The summary lists these too."""
