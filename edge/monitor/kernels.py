"""Loads the monitor and its numba kernels, whatever has become of numba's cache."""

import logging
import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from edge.config.tables import Config
from edge.monitor.compiling import cache_folder, compile_elsewhere, load_numba_lean

if TYPE_CHECKING:
    from edge.monitor.monitor import Monitor

MOST_TRIES = 20  # on a full card each kernel fails once: compiled, but not saved

log = logging.getLogger(__name__)


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _choose_cache(data_directory: Path) -> None:
    """numba will not even define a cached function unless it has somewhere to write."""
    if _is_writable(cache_folder()):
        return
    if _is_writable(data_directory / "kernels"):
        os.environ["NUMBA_CACHE_DIR"] = str(data_directory / "kernels")
        return
    for parent in (None, "/dev/shm"):
        with suppress(OSError):
            os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="keelwatch-", dir=parent)
            return


def _empty_cache() -> None:
    from numba.core.dispatcher import Dispatcher

    for name, module in list(sys.modules.items()):
        if name.startswith(("estimators.", "edge.")):
            for kernel in list(vars(module).values()):
                if isinstance(kernel, Dispatcher) and not kernel.signatures:
                    with suppress(OSError):
                        kernel.recompile()


def warm_monitor(config: Config, *, spare_memory: bool = False) -> "Monitor":
    """Takes seconds, or minutes on a small board with no cache: call it in the background.

    With `spare_memory`, other processes do any compiling, which then takes longer.
    """
    _choose_cache(config.storage.directory)
    if spare_memory and "numba" not in sys.modules:
        compile_elsewhere()
    load_numba_lean()
    from edge.monitor.monitor import Monitor
    from estimators.warm_up import warm_up

    emptied = False
    for _ in range(MOST_TRIES):
        try:
            warm_up()
            break
        except OSError as error:
            log.warning("a kernel could not be cached (%s)", error)
        except Exception as error:  # a power cut can leave anything in the cache's files
            if emptied:
                log.exception("a kernel does not compile")  # the other estimators can still run
                break
            log.warning("compiling the kernels again (%s: %s)", type(error).__name__, error)
            _empty_cache()
            emptied = True
    return Monitor(config)
