"""A checkpoint that release 0.1 wrote on refined tetrahedra. See tests/data/README.md."""
import csv
import lzma
import shutil

import pytest
from conftest import ROOT

DATA = ROOT / "tests" / "data"


@pytest.mark.parametrize("ranks", [1, 2])
def test_it_resumes_to_the_result_of_that_release(lbrfd, ranks):
    folder = shutil.copytree(DATA / "format-1-tetrahedra", lbrfd.folder / "old")
    (folder / "checkpoint.bin").write_bytes(lzma.decompress((folder / "checkpoint.bin.xz").read_bytes()))
    resumed = lbrfd({}, "--resume", file=DATA / "format-1-tetrahedra.prm", output=folder, ranks=ranks)
    assert "after step 30" in resumed.out

    with open(DATA / "format-1-tetrahedra.csv") as file:
        expected = list(csv.DictReader(file))
    for name in ("time", "l2_norm", "mass", "energy", "l2_error", "energy_error", "probe_1"):
        assert resumed.column(name) == pytest.approx([float(row[name]) for row in expected], abs=1e-10), name
