"""A checkpoint that release 0.1 wrote on refined tetrahedra. See tests/data/README.md."""
import csv
import lzma
import re
import shutil
import subprocess

import pytest
from conftest import PROGRAM, ROOT

DATA = ROOT / "tests" / "data"
LIBRARIES = subprocess.run(["ldd", PROGRAM], capture_output=True, text=True).stdout
HAS_THE_OLD_CUT = re.search(r"libdeal.ii.*\.so\.9\.[45]\.", LIBRARIES, re.IGNORECASE)


@pytest.mark.parametrize("ranks", [1, 2])
def test_it_resumes_to_the_result_of_that_release(lbrfd, ranks):
    folder = shutil.copytree(DATA / "format-1-tetrahedra", lbrfd.folder / "old")
    (folder / "checkpoint.bin").write_bytes(lzma.decompress((folder / "checkpoint.bin.xz").read_bytes()))
    if not HAS_THE_OLD_CUT:
        refused = lbrfd({}, "--resume", file=DATA / "format-1-tetrahedra.prm", output=folder, ranks=ranks, status=2)
        assert "built on deal.II 9.4" in refused.err and (folder / "checkpoint.bin").exists()
        return
    resumed = lbrfd({}, "--resume", file=DATA / "format-1-tetrahedra.prm", output=folder, ranks=ranks)
    assert "after step 30" in resumed.out

    with open(DATA / "format-1-tetrahedra.csv") as file:
        expected = list(csv.DictReader(file))
    for name in ("time", "l2_norm", "mass", "energy", "l2_error", "energy_error", "probe_1"):
        assert resumed.column(name) == pytest.approx([float(row[name]) for row in expected], abs=1e-10), name
