"""Fills numba's cache. `python -m edge.monitor.compiling` does it all, as an installation does.

A process never gives back the memory that compiling takes, some megabytes for each kernel. So the
service has the work done by one short-lived process after another, and only loads the result.
"""

import gc
import hashlib
import importlib
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

import estimators
from edge.base.python import python_command

ESTIMATORS = Path(estimators.__file__).parent
# By then a process leaves the rest to the next, so that the largest kernel begins in one that has
# hardly grown. Each new process costs a second.
GROWTH_KB = 7_000
MORE_TO_DO = 75  # its exit status then
MOST_PROCESSES = 60
# For those processes: large blocks go back to the system at once, tracebacks have no columns, and
# LLVM leaves out its last level, which makes the largest kernel no faster.
LEAN = {"MALLOC_MMAP_THRESHOLD_": "16384", "PYTHONNODEBUGRANGES": "1", "NUMBA_OPT": "2"}
# numba loads these only to learn whether they are installed. No kernel uses them.
PROBED = ("scipy.linalg.cython_blas", "cffi")


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or ESTIMATORS / "__pycache__")


def _stamp() -> Path:
    """An empty file that says which sources have been compiled. Asking numba would load it."""
    digest = hashlib.sha256(f"{sys.version} {ESTIMATORS}".encode())
    for source in sorted(ESTIMATORS.rglob("*.py")):
        digest.update(source.read_bytes())
    return cache_folder() / f"compiled-{digest.hexdigest()[:16]}"


def compile_elsewhere() -> None:
    """If this fails, the kernels are compiled in this process when they are first called."""
    command = python_command(f"from {__name__} import compile_some; compile_some()")
    with suppress(OSError):
        for _ in range(0 if _stamp().exists() else MOST_PROCESSES):
            status = subprocess.call(command, env=os.environ | LEAN, stderr=subprocess.DEVNULL)
            if status != MORE_TO_DO:
                break


def load_numba_lean(without: tuple[str, ...] = PROBED) -> None:
    hidden: dict[str, Any] = {name: None for name in without if name not in sys.modules}
    sys.modules.update(hidden)  # so that importing one fails at once
    try:
        with suppress(ImportError):
            importlib.import_module("numba.np.arraymath")
            importlib.import_module("numba.core.typing.cffi_utils")
    finally:
        for name in hidden:
            del sys.modules[name]


def _peak_kb() -> int:
    import resource  # not on Windows, where `replay` imports this module

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def compile_some() -> None:
    load_numba_lean((*PROBED, "scipy", "yaml"))  # no other thread here could want these two
    from numba.core import event

    peaks_kb: list[int] = []  # before the first kernel, and after each

    def is_ours(compiling: Any) -> bool:
        """numba also compiles functions for its own use, and does not cache them."""
        return compiling.data["dispatcher"].py_func.__module__.startswith(estimators.__name__)

    class Watch(event.Listener):  # type: ignore[misc]
        def on_start(self, compiling: Any) -> None:
            if not peaks_kb:
                gc.freeze()  # so that each collection below has little to look at
                peaks_kb.append(_peak_kb())

        def on_end(self, compiling: Any) -> None:
            if is_ours(compiling):
                peaks_kb.append(_peak_kb())

    class Leave(event.Listener):  # type: ignore[misc]
        """At the next stage of any kernel, so that the largest begin with their parts cached."""

        def on_start(self, stage: Any) -> None:
            if peaks_kb and peaks_kb[-1] >= peaks_kb[0] + GROWTH_KB:
                os._exit(MORE_TO_DO)

        def on_end(self, stage: Any) -> None:
            gc.collect()

    event.register("numba:compile", Watch())
    event.register("numba:run_pass", Leave())
    compile_all()


def compile_all() -> None:
    from estimators.warm_up import warm_up

    stamp = _stamp()
    warm_up()
    stamp.parent.mkdir(parents=True, exist_ok=True)
    stamp.touch()


if __name__ == "__main__":
    compile_all()
