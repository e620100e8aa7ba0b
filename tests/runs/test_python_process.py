"""The module within its process: signals, threads, memory, forks and MPI."""
import json
import signal
import textwrap

import pytest
from conftest import output_of, python

START = """
import json, sys, time
import numpy as np
import lbrfd
SMALL = {"Dimension": 1, "Boundary all/Type": "no flux", "Equation/Source": 1, "Mesh/Cells": 8, "Time/Steps": 10}
ENDLESS = SMALL | {"Time/Steps": 1e9, "Time/End": 1e9, "Output/Diagnostics every": 0, "Output/Snapshots": 0}
MULTIGRID = {"Boundary all/Type": "no flux", "Equation/Exact solution": "t*x^2", "Mesh/Cells": 12, "Space/Degree": 2,
             "Mesh/Cell type": "simplex", "Solver/Type": "iterative", "Time/Steps": 5, "Time/Scheme": "bdf1"}
def mass(source, **how):
    return round(lbrfd.run(SMALL, {"Equation/Source": source}, **how).summary["final"]["mass"], 6)
def by_multigrid(factor, **how):
    result = lbrfd.run(MULTIGRID, {"Time/End": factor}, **how)
    assert result.summary["work"]["iterations"] > 0
    return round(float(result.at("u", [0.5, 0.3])), 5)
def has_mpi():
    import ctypes
    ctypes.CDLL(lbrfd._core.__file__).MPI_Initialized(ctypes.byref(flag := ctypes.c_int()))
    return bool(flag.value)
"""


def script(text, **how):
    return python("-c", START + textwrap.dedent(text), **how)


@pytest.mark.parametrize("call, afterwards", [
    ("lbrfd.run(ENDLESS)", "True"),
    ("lbrfd.run(ENDLESS, {'Equation/Source': '{1|2}'})", "True"),
    ("lbrfd.run(ENDLESS, output='out')", "lbrfd.load('out').summary['status'] == 'interrupted'"),
    ("(simulation := lbrfd.Simulation(ENDLESS)).advance(1e9)",
     "simulation.advance(simulation.time + 5) or abs(simulation.at('u', 0.5) / simulation.time - 1) < 1e-6")])
def test_a_long_run_shows_its_progress_and_ctrl_c_stops_it(tmp_path, call, afterwards):
    process = script(f"""
        import signal
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            {call}
        except KeyboardInterrupt:
            print({afterwards}, mass(3))
        """, cwd=tmp_path)
    with process:
        try:
            process.stderr.readline()
            assert "remaining" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[0] == "True 3.0\n"
        finally:
            process.kill()


def test_other_threads_run_meanwhile_and_take_turns():
    """The thread can stop the endless run only if that has let go of the interpreter."""
    assert output_of(script("""
        import _thread, concurrent.futures, signal, threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        spare = [lbrfd.Simulation(SMALL)]
        threading.Timer(0.5, lambda: (spare.clear(), _thread.interrupt_main())).start()
        try:
            lbrfd.run(ENDLESS, progress=False)
        except KeyboardInterrupt:
            print(list(concurrent.futures.ThreadPoolExecutor(4).map(mass, range(1, 21))) == list(range(1, 21)))
        """)) == "True\n"


def test_a_thousand_runs_do_not_grow_the_memory():
    """It counts bytes of the heap and objects of Python. The allocator's caches would pass for bytes in use."""
    growth = json.loads(output_of(script("""
        import ctypes, gc
        class Usage(ctypes.Structure):
            _fields_ = [("sizes", ctypes.c_size_t * 10)]
        (mallinfo := ctypes.CDLL(None).mallinfo2).restype = Usage
        def allocated():
            gc.collect()
            return np.array([sum(mallinfo().sizes[i] for i in (4, 7)), sys.getallocatedblocks()])
        def runs(numbers):
            for n in numbers:
                keys = SMALL | {"Data d": [n, n + 1], "Table g": ([0, 1, 2], [0, n, 2 * n]), "Constants": {"a": n},
                                "Equation/Initial value": f"d + a*g(x) + {n}.5*random({n}, 1)", "Time/Steps": 5}
                if n % 5 > 0:
                    lbrfd.run(keys).grid("u", 9)
                    continue
                simulation = lbrfd.Simulation(keys)
                simulation.assign("u", lambda x, u: u + len(simulation.__dict__))
                simulation.advance(1)
                try:
                    lbrfd.run(keys, {"Equation/Source": "log(0.5 - t)" if n % 10 else "1 +"})
                except (lbrfd.InputError, lbrfd.RunError):
                    pass
        import warnings
        warnings.simplefilter("ignore")
        runs(range(1, 101))
        before = allocated()
        runs(range(101, 1101))
        print((allocated() - before).tolist())
        """, env={"GLIBC_TUNABLES": "glibc.malloc.tcache_count=0"})))
    assert growth[0] < 50_000 and growth[1] < 500


@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_a_pool_works_after_threads_and_mpi_have_run(tmp_path, start):
    (tmp_path / "pool.py").write_text(START + textwrap.dedent(f"""
        if __name__ == "__main__":
            import multiprocessing, scipy.sparse.linalg
            print(mass(2, threads=2), has_mpi())
            for _ in range(2):
                with multiprocessing.get_context("{start}").Pool(2) as pool:
                    print(pool.map(by_multigrid, [1, 2]), pool.apply(lbrfd.run, [SMALL]).grid("u", 2).round(6))
                print(by_multigrid(4, threads=2), has_mpi())
            print(scipy.sparse.linalg.eigsh(np.diag(np.arange(9.)), 1)[0].round(6))
        """))
    assert output_of(python(tmp_path / "pool.py")) == "2.0 False\n" + "[0.25, 0.5] [1. 1.]\n1.0 True\n" * 2 + "[8.]\n"


def test_ranks_of_mpi4py_run_alone_or_together():
    lines = output_of(script("""
        from mpi4py import MPI
        world = MPI.COMM_WORLD
        alone = world.allgather([by_multigrid(1 + world.rank) for _ in range(1 + world.rank)])
        shared = lbrfd.run(MULTIGRID, {"Mesh/Cell type": "hypercube"}, communicator=world)
        simulation = lbrfd.Simulation(MULTIGRID, communicator=world)
        simulation.assign("u", lambda x, y: 2)
        simulation.advance(1)
        present = simulation.result()
        if world.rank == 1:
            print(alone, shared.summary["ranks"], shared.grid("u", (2, 1)).round(5).tolist(),
                  present.at("u", [1, 1]).round(5))
        """, ranks=2))
    assert lines == "[[0.25], [0.5, 0.5]] 2 [[0.0625], [0.5625]] 3.0\n"


def test_mpi4py_may_come_later_and_end_mpi():
    assert "finalized" in output_of(script("""
        assert by_multigrid(1) == 0.25
        from mpi4py import MPI
        assert by_multigrid(2) == 0.5
        MPI.Finalize()
        try:
            mass(1)
        except lbrfd.RunError as error:
            print(error)
        """))
