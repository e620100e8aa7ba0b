"""How a run uses the process: its log, its warnings, its threads and its ranks."""
import multiprocessing
import sys
import time
import warnings
from collections.abc import Iterable
from typing import Any

from ._errors import InputError, RunWarning

#: A shorter run, in seconds, shows no progress.
PATIENCE = 2.0

#: The line is renewed after this share of the time so far, so that a file which takes it stays short.
RENEWAL = 0.05


class Console:
    """Writes to Python's streams, as those are the ones that a notebook shows."""

    def __init__(self, verbose: bool, progress: bool) -> None:
        self.verbose, self.progress = verbose, progress
        self.start = self.next_line = 0.0
        self.width = 0

    def __enter__(self) -> "Console":
        self.start = time.monotonic()
        self.next_line = self.start + PATIENCE
        return self

    def __exit__(self, *_: object) -> None:
        self.erase()

    def erase(self) -> None:
        if self.width > 0:
            print("\r" + " " * self.width, end="\r", file=sys.stderr, flush=True)
        self.width = 0

    def print(self, text: bytes) -> None:
        if self.verbose:
            self.erase()
            print(text.decode(errors="replace"), end="", flush=True)

    def show_progress(self, line: str) -> None:
        if self.progress and (now := time.monotonic()) > self.next_line:
            self.next_line = now + RENEWAL * (now - self.start)
            self.width = max(self.width, len(line))
            print("\r" + line.ljust(self.width), end="", file=sys.stderr, flush=True)


def warn(messages: Iterable[str], stacklevel: int) -> None:
    for message in messages:
        warnings.warn(message, RunWarning, stacklevel + 1)


def count_threads(threads: int | None) -> int:
    """0 stands for all cores. The workers of a pool have those between them."""
    if threads is None:
        return 0 if multiprocessing.parent_process() is None else 1
    if not 1 <= threads <= 4096:
        raise InputError(f"threads must be from 1 to 4096, and not {threads}")
    return threads


def handle_of(communicator: Any) -> int | None:
    if communicator is not None and not (hasattr(communicator, "py2f") and communicator):
        raise InputError("communicator must be one of mpi4py's, such as MPI.COMM_WORLD")
    return None if communicator is None else int(communicator.py2f())
