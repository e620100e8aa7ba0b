"""Lets pip build the package with CMake alone. The usual backends would first have to be downloaded.

The wheel holds the module, the library and the examples. It needs the system's deal.II, and suits only this machine.
"""
import base64
import hashlib
import os
import pathlib
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from typing import Any

ROOT = pathlib.Path(__file__).resolve().parents[2]
VERSION = re.findall(r"project\(lbrfd VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"))[0]
PYTHON = f"cp{sys.version_info.major}{sys.version_info.minor}"
TAG = f"{PYTHON}-{PYTHON}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
MODULE = f"_core{sysconfig.get_config_var('EXT_SUFFIX')}"

METADATA = f"""Metadata-Version: 2.1
Name: lbrfd
Version: {VERSION}
Summary: Fourth-order parabolic equations: plates, thin films and phase separation
License: GPL-3.0-or-later
Requires-Python: >=3.10
Requires-Dist: numpy>=1.21
Provides-Extra: plots
Requires-Dist: matplotlib; extra == "plots"
"""

#: A compiler takes up to so many bytes.
MEMORY_OF_A_JOB = 2e9


def cmake(*arguments: object) -> None:
    if shutil.which("cmake") is None or subprocess.run(["cmake", *map(str, arguments)]).returncode != 0:
        raise SystemExit("lbrfd could not be built. On Debian, `./quickstart install` in a checkout installs what "
                         "the build needs.")


def built() -> pathlib.Path:
    """Takes the checkout's own build if that is for this Python, which saves ten minutes."""
    build = ROOT / "build"
    if not (build / "python" / "lbrfd" / MODULE).exists():
        build /= f"pip-{PYTHON}"
        cmake("-S", ROOT, "-B", build, "-G", "Ninja", "-DLBRFD_TESTS=OFF", f"-DPython_EXECUTABLE={sys.executable}")
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    jobs = max(1, min(len(os.sched_getaffinity(0)), int(memory / MEMORY_OF_A_JOB)))
    cmake("--build", build, "--target", "lbrfd_python", "lbrfd_program", "--parallel", jobs)
    return build


def package_files(prefix: pathlib.Path) -> dict[str, bytes]:
    module, = prefix.rglob(MODULE)
    library, = prefix.rglob(f"liblbrfd.so.{VERSION}")
    examples, = prefix.rglob("lbrfd/prm")
    files = {f"lbrfd/{file.name}": file for file in [*module.parent.iterdir(), library]}
    files |= {f"lbrfd/lbrfd-examples/{file.relative_to(examples)}": file for file in examples.rglob("*")}
    return {name: file.read_bytes() for name, file in sorted(files.items()) if file.is_file()}


def build_wheel(wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None) -> str:
    with tempfile.TemporaryDirectory() as prefix:
        cmake("--install", built(), "--prefix", prefix, "--strip")
        files = package_files(pathlib.Path(prefix))
    info = f"lbrfd-{VERSION}.dist-info"
    files[f"{info}/METADATA"] = METADATA.encode()
    files[f"{info}/LICENSE"] = (ROOT / "LICENSE").read_bytes()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: lbrfd\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode()

    def digest(content: bytes) -> str:
        return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")

    record = "".join(f"{name},sha256={digest(content)},{len(content)}\n" for name, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()
    wheel = f"lbrfd-{VERSION}-{TAG}.whl"
    with zipfile.ZipFile(pathlib.Path(wheel_directory) / wheel, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return wheel


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    stem = f"lbrfd-{VERSION}"
    with tempfile.TemporaryDirectory() as folder, tarfile.open(f"{sdist_directory}/{stem}.tar.gz", "w:gz") as archive:
        for part in "CMakeLists.txt LICENSE README.md doc include prm pyproject.toml quickstart source".split():
            archive.add(ROOT / part, f"{stem}/{part}")
        (information := pathlib.Path(folder) / "PKG-INFO").write_text(METADATA)
        archive.add(information, f"{stem}/PKG-INFO")
    return f"{stem}.tar.gz"
