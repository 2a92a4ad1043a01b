"""What a benchmark ran on."""

import ctypes
import ctypes.util
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path

import numpy  # noqa: F401  (loads the OpenBLAS that threadpoolctl reports)
import threadpoolctl

ROOT = Path(__file__).resolve().parents[2]


def first_line(*command: str) -> str:
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.split("\n")[0]


def processor() -> str:
    path = Path("/proc/cpuinfo")
    fields = dict(re.findall(r"(.+?)\s*: (.*)", path.read_text())) if path.exists() else {}
    flags = (fields.get("flags") or fields.get("Features") or "").split()
    vectors = next((name for name in ("avx512f", "avx2", "asimd") if name in flags), "no SIMD flag")
    family = f", family {fields['cpu family']}" if "cpu family" in fields else ""
    kind = "virtual cores" if "hypervisor" in flags else "cores"
    name = fields.get("model name", platform.machine())
    return f"{name}{family}, {vectors}, {os.cpu_count()} {kind}"


def system_openblas() -> str:
    library = ctypes.CDLL(ctypes.util.find_library("openblas"))
    library.openblas_get_config.restype = library.openblas_get_corename.restype = ctypes.c_char_p
    version = library.openblas_get_config().decode().split()[1]
    return f"{version}, kernel {library.openblas_get_corename().decode()}"


def describe() -> list[list[str]]:
    lock = (ROOT / "Cargo.lock").read_text()
    crates = re.findall(r'name = "(pfaffian|faer|t4a-faer)"\nversion = "(.+)"', lock)
    installed = {found.name: found.version for found in metadata.distributions()}
    packages = ["numpy", "pfapack", "python-flint", "passagemath-modules", "jax", "fermix"]
    packages += ["z2pack"]
    bundled = [
        f"{pool['version']}, kernel {pool['architecture']}"
        for pool in threadpoolctl.threadpool_info()
        if pool["internal_api"] == "openblas"
    ]
    return [
        ["Processor", processor()],
        ["Compilers", f"{first_line('rustc', '-V')}; {first_line('gfortran', '--version')}"],
        ["Crates", ", ".join(f"{name} {version}" for name, version in crates)],
        ["OpenBLAS", system_openblas()],
        ["NumPy's OpenBLAS", "; ".join(bundled) or "none"],
        [
            f"Python {platform.python_version()}",
            ", ".join(f"{name} {installed[name]}" for name in packages if name in installed),
        ],
    ]
