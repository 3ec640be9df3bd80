"""The monitor loads whatever has become of numba's cache."""

import os
import subprocess
import sys
from pathlib import Path

# One small kernel stands for them all, which take many seconds to compile.
KERNEL = """
import numba

@numba.njit(cache=True)
def twice(x):
    return 2 * x
"""
START = """
import importlib.util, pathlib, sys, types
from edge.monitor.kernels import warm_monitor

def warm_up():
    if "estimators.small" not in sys.modules:
        spec = importlib.util.spec_from_file_location("estimators.small", sys.argv[1])
        sys.modules[spec.name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[spec.name])
    kernel = sys.modules["estimators.small"].twice
    print(kernel(21), "loaded" if kernel.stats.cache_hits else "compiled")

sys.modules["edge.monitor.monitor"] = types.SimpleNamespace(Monitor=id)
sys.modules["estimators.warm_up"] = types.SimpleNamespace(warm_up=warm_up)
warm_monitor(types.SimpleNamespace(storage=types.SimpleNamespace(directory=pathlib.Path(sys.argv[2]))))
"""
ROOT = Path(__file__).parents[3]
COMPILING = ("edge/monitor/compiling.py", "edge/base/python.py")
TWO_KERNELS = """
from edge.monitor import compiling
from estimators.small import double, twice

compiling.GROWTH_KB = 1  # so that one small kernel fills a process

def warm_up():
    for kernel in (twice, double):
        kernel(21)
        print("loaded" if kernel.stats.cache_hits else "compiled", flush=True)
"""
TWICE = """
import sys
from edge.monitor.compiling import compile_elsewhere
compile_elsewhere()
compile_elsewhere()
print("numba" in sys.modules)
"""


def test_an_unwritable_or_damaged_cache_costs_one_compilation(tmp_path):
    source, data = tmp_path / "small.py", tmp_path / "data"
    source.write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # nothing can be written under a file, even by root
    usual = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA")}
    usual["NUMBA_CACHE_DIR"] = str(tmp_path / "__pycache__" / "kernels")

    def start():
        command = [sys.executable, "-c", START, source, data]
        return subprocess.check_output(command, cwd=ROOT, env=usual, text=True).strip()

    assert start() == "42 compiled"
    (index,) = (data / "kernels").rglob("*.nbi")
    index.write_bytes(index.read_bytes()[:40])
    assert [start(), start()] == ["42 compiled", "42 loaded"]


def test_other_processes_compile_each_kernel_once_and_this_one_never_loads_numba(tmp_path):
    files = {name: (ROOT / name).read_text() for name in COMPILING} | {
        "estimators/__init__.py": "",
        "estimators/small.py": KERNEL + KERNEL.replace("twice", "double"),
        "edge/__init__.py": "",
        "estimators/warm_up.py": TWO_KERNELS,
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    ours = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    said = subprocess.check_output([sys.executable, "-c", TWICE], cwd=tmp_path, env=ours, text=True)
    assert said.split() == ["compiled", "loaded", "compiled", "False"]


LEAN = """
import sys
from edge.monitor.kernels import warm_monitor
from tests.support.columns import boat
warm_monitor(boat())
import edge.calibration.listening, edge.records.replaying
print(sorted({"scipy.linalg", "scipy.optimize"} & set(sys.modules)))
import scipy.linalg.cython_blas
"""


def test_the_monitor_the_calibrations_and_replay_load_no_heavy_part_of_scipy():
    assert subprocess.check_output([sys.executable, "-c", LEAN], cwd=ROOT, text=True) == "[]\n"
