"""A whole run."""
import json
import pathlib
from typing import Any

from . import _core
from ._console import Console, count_threads, handle_of, warn
from ._errors import InputError, RunError
from ._keys import sources_of
from ._result import Result
from ._snapshots import kept_snapshots
from ._stored import load
from ._types import Path, Source


def run(*inputs: Source, output: Path | None = None, overwrite: bool = False, resume: bool = False,
        verbose: bool = False, progress: bool = True, threads: int | None = None, communicator: Any = None) -> Result:
    """Solves a problem, as the program does.

    Args:
        inputs: Parameter files, and dictionaries such as ``{"Time/End": 50, "Data seed": array}``. A dictionary
            overrides the files and the dictionaries before it.
        output: A folder for the program's files. Without one, nothing is written.
        overwrite: Replace an unfinished run in that folder.
        resume: Go on from the checkpoint in that folder.
        verbose: Print the program's log.
        progress: Show how far a long run has come.
        threads: How many to use. By default these are all cores, or one in a worker of ``multiprocessing``.
        communicator: The ranks of ``mpi4py`` that share the run. By default each process has its own.

    Raises:
        InputError: The input is wrong.
        RunError: The run has failed.
    """
    if overwrite and resume:
        raise InputError("resume and overwrite exclude each other")
    if (resume or overwrite) and not output:
        raise InputError("resume and overwrite need a folder: give output too")
    sources = sources_of(inputs)
    title = next((source.name for source in sources if isinstance(source, pathlib.Path)), "lbrfd.run")
    reuse = _core.Reuse.resume if resume else _core.Reuse.overwrite if overwrite else _core.Reuse.if_finished
    with Console(verbose, progress) as console:
        outcomes, failure = _core.run(sources, title, output or "", reuse, console, count_threads(threads),
                                      handle_of(communicator))

    result, *runs = [Result(json.loads(summary) or {}, history, keys, kept_snapshots(snapshots))
                     for keys, summary, history, snapshots in outcomes]
    result.runs = runs
    if failure is not None:
        error = RunError(failure)
        error.result = result if result.summary else None
        try:
            raise error
        finally:
            del error  # Or it would keep the result alive, in a cycle with this frame.
    warn((message for each in runs or [result] for message in each.summary["warnings"]), stacklevel=2)

    # Only the files have what came before the checkpoint.
    return load(output) if output and resume else result


def example(name: str) -> pathlib.Path:
    """The parameter file of an example that comes with lbrfd, such as ``"pfhub-1b"``."""
    return _core.find_example(name)
