"""Builds of OpenBLAS, limits on virtual memory, and SLURM jobs."""
import os
import pathlib
import re
import resource
import subprocess

import pytest
from conftest import BUILD, ROOT, Result

SQUARE = ROOT / "prm" / "square.prm"
SHORT = {"Mesh/Cells": 24, "Time/Steps": 8, "Time/Scheme": "bdf1", "Solver/Type": "direct"}

# Both have fronts that are large enough for OpenBLAS to share them among threads.
FACTORISATIONS = {"cholesky": SHORT, "lu": {**SHORT, "Mesh/Cells": 10, "Equation/Potential": "u^4"}}

# Each run takes a few seconds, unless it hangs.
PATIENCE = 60

ONE_BLAS_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
MB = 1 << 20
limited = pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer needs all the address space")


def environment(**variables):
    inherited = {key: value for key, value in os.environ.items() if not re.match("SLURM_|OMP_|OPENBLAS_", key)}
    return {**inherited, **variables}


@pytest.fixture(params=["pthread", "openmp", "serial"])
def openblas(request):
    """The environment that selects one of Debian's builds. quickstart unpacks those that are not installed."""
    name = f"usr/lib/*/openblas-{request.param}/libopenblas.so.0"
    found = [*pathlib.Path("/").glob(name), *(BUILD / "openblas").glob(name)]
    if not found:
        pytest.skip(f"libopenblas0-{request.param} is missing")
    return environment(LD_LIBRARY_PATH=f"{found[0].parent}:{os.environ.get('LD_LIBRARY_PATH', '')}".rstrip(":"))


def attempt(lbrfd, settings, *options, env, megabytes=None, kind=resource.RLIMIT_AS):
    def limit():
        if megabytes:
            resource.setrlimit(kind, (megabytes * MB, megabytes * MB))

    output = lbrfd.folder / f"run-{next(lbrfd.counter)}"
    command = lbrfd.command(settings, *options, file=SQUARE, output=output)
    return Result(subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE, env=env,
                                 preexec_fn=limit), output)


def least_megabytes(lbrfd, env, kind=resource.RLIMIT_AS):
    """The limit at which the program starts, by its own message under one that is too low."""
    for megabytes in range(1800 if kind == resource.RLIMIT_AS else 700, 0, -100):
        result = attempt(lbrfd, SHORT, "--check", "--threads", "1", env=env, megabytes=megabytes, kind=kind)
        if missing := re.search(r"raise it by (\d+) kB", result.err):
            assert result.status == 2
            return megabytes + int(missing[1]) // 1024 + 1


def threads_of(result):
    assert result.status == 0, result.err
    return int(re.search(r"with (\d+) thread", result.out)[1])


@pytest.mark.parametrize("name", FACTORISATIONS)
def test_each_build_of_openblas_gives_the_same_answer(lbrfd, openblas, name):
    result = attempt(lbrfd, FACTORISATIONS[name], "--threads", "2", env=openblas)
    assert (result.status, result.err) == (0, "")
    assert result.error == pytest.approx(lbrfd(FACTORISATIONS[name], "--threads", "1", file=SQUARE).error, rel=1e-4)


@pytest.mark.parametrize("openblas", ["serial"], indirect=True)
def test_threads_take_turns_in_the_serial_build(lbrfd, openblas):
    """Without turns, about one such run in four crashes or differs."""
    results = [attempt(lbrfd, {**SHORT, "Mesh/Cells": 40}, "--threads", "8", env=openblas) for _ in range(10)]
    assert [result.status for result in results] == [0] * len(results)
    assert len({result.error for result in results}) == 1


@limited
@pytest.mark.parametrize("kind", [resource.RLIMIT_AS, resource.RLIMIT_DATA], ids=["-v", "-d"])
def test_under_ulimit_a_run_works_or_says_why_not(lbrfd, openblas, kind):
    openblas |= ONE_BLAS_THREAD
    least, right = least_megabytes(lbrfd, openblas, kind), lbrfd(SHORT, file=SQUARE).error
    for more in (0, 100, 1200):
        result = attempt(lbrfd, SHORT, "--threads", "3", env=openblas, megabytes=least + more, kind=kind)
        if result.status == 0:
            assert result.error == pytest.approx(right, rel=1e-4)
        else:
            assert result.status in (1, 2) and re.match("Error: .*memory", result.err, re.DOTALL), result.err
    assert result.status == 0


@limited
def test_threads_must_fit_under_ulimit(lbrfd):
    tight = {"env": environment(**ONE_BLAS_THREAD), "megabytes": least_megabytes(lbrfd, environment(**ONE_BLAS_THREAD))}
    tight["megabytes"] += 100
    assert threads_of(attempt(lbrfd, {**SHORT, "Mesh/Cells": 2}, "--check", **tight)) == 1
    assert "fewer --threads" in attempt(lbrfd, SHORT, "--threads", "64", **tight).err


@limited
@pytest.mark.parametrize("variables", [{}, {"OMP_NUM_THREADS": "1"}, {"OMP_NUM_THREADS": "2"}])
def test_a_wide_ulimit_costs_no_threads(lbrfd, variables):
    free, bound = (attempt(lbrfd, SHORT, "--check", env=environment(**variables), megabytes=megabytes)
                   for megabytes in (None, 1 << 20))
    assert threads_of(bound) == threads_of(free)


@pytest.mark.parametrize("job", [{"SLURM_MEM_PER_NODE": "100"}, {"SLURM_MEM_PER_CPU": "50", "SLURM_CPUS_ON_NODE": "2"}])
@pytest.mark.parametrize("ranks", [1, 2])
def test_the_memory_of_a_slurm_job_is_heeded(lbrfd, job, ranks):
    message = lbrfd.refused({"Mesh/Cells": 200}, "--check", file=SQUARE, env=environment(**job), ranks=ranks)
    assert "the SLURM job leaves only 105 MB" in message


@pytest.mark.parametrize("variable", ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"])
def test_the_cores_of_a_slurm_job_are_heeded(lbrfd, variable):
    job = environment(**{variable: "1"})
    assert threads_of(attempt(lbrfd, SHORT, "--check", env=job)) == 1
    assert threads_of(attempt(lbrfd, SHORT, "--check", "--threads", "2", env=job)) == 2
