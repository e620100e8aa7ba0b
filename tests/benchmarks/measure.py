"""Times whole processes."""
import csv
import dataclasses
import json
import os
import pathlib
import subprocess
import tempfile
import time
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("LBRFD_BUILD", ROOT / "build"))


@dataclasses.dataclass
class Measurement:
    seconds: float
    # The peak resident memory of the largest rank, times the number of ranks.
    megabytes: float
    output: str
    summary: Any = None
    history: str = ""
    # The last profile along each of the lines.
    lines: list[str] = dataclasses.field(default_factory=list)

    def column(self, name: str) -> dict[float, float]:
        return {float(row["time"]): float(row[name]) for row in csv.DictReader(self.history.splitlines())}


def measure(command: list[str], ranks: int = 1, threads: int = 1) -> Measurement:
    """One core for each thread of each rank."""
    if ranks > 1:
        command = ["mpirun", *["--allow-run-as-root"] * (os.geteuid() == 0), "-np", str(ranks), *command]
    allowed = sorted(os.sched_getaffinity(0))[:ranks * threads]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True,
                          env={**os.environ, "OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)},
                          preexec_fn=lambda: os.sched_setaffinity(0, allowed)) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"failed: {' '.join(command)}")
    return Measurement(time.perf_counter() - start, ranks * usage.ru_maxrss / 1024, output)


def lbrfd(file: str, settings: dict[str, object], ranks: int = 1,
          program: pathlib.Path = BUILD / "lbrfd", threads: int = 1) -> Measurement:
    sets = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        command = [str(program), str(ROOT / "prm" / file), *sets, "--output", folder]
        result = measure(command, ranks, threads)
        result.summary = json.loads(pathlib.Path(folder, "summary.json").read_text())
        result.history = "".join(path.read_text() for path in pathlib.Path(folder).glob("history.csv"))
        last = {path.name.split("-")[1]: path for path in sorted(pathlib.Path(folder).glob("line-*.csv"))}
        result.lines = [path.read_text() for path in last.values()]
    return result
