"""Times whole processes on a given number of cores."""
import dataclasses
import json
import os
import pathlib
import subprocess
import tempfile
import time
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]


@dataclasses.dataclass
class Measurement:
    seconds: float
    # The peak resident memory of the largest rank, times the number of ranks.
    megabytes: float
    output: str
    summary: Any = None
    history: str = ""


def measure(command: list[str], cores: int, ranks: int) -> Measurement:
    threads = str(cores // ranks)
    if ranks > 1:
        command = ["mpirun", *["--allow-run-as-root"] * (os.geteuid() == 0), "-np", str(ranks), *command]
    allowed = sorted(os.sched_getaffinity(0))[:cores]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "OMP_NUM_THREADS": threads, "OPENBLAS_NUM_THREADS": threads},
                          preexec_fn=lambda: os.sched_setaffinity(0, allowed)) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Measurement(time.perf_counter() - start, ranks * usage.ru_maxrss / 1024, output)


def lbrfd(file: str, settings: dict[str, object], cores: int = 1, ranks: int = 1) -> Measurement:
    sets = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        command = [str(ROOT / "build" / "lbrfd"), str(ROOT / "prm" / file), *sets, "--output", folder]
        result = measure(command, cores, ranks)
        result.summary = json.loads(pathlib.Path(folder, "summary.json").read_text())
        result.history = "".join(path.read_text() for path in pathlib.Path(folder).glob("history.csv"))
    return result
