"""The computer itself: its power supply, its temperature and its clock.

These files are read at every report, so their paths are plain strings. pathlib interns each name,
and within days that would double the size of Python's table of them.
"""

import ctypes
import glob
import time
from pathlib import Path
from typing import Any

SYS = Path("/sys")
HOT_C = 80.0  # a Raspberry Pi slows itself down from here
# The firmware's flags, as `vcgencmd get_throttled` shows them.
UNDER_VOLTAGE, THROTTLED, UNDER_VOLTAGE_EARLIER = 1 << 0, 1 << 2, 1 << 16
TIME_ERROR = 5  # from adjtimex: nothing is disciplining the clock
TIMEX_BYTES = 512  # more than `struct timex` takes on any architecture
TEXTS = {
    "low": "The supply voltage is low, which damages the card. Check the converter and cable.",
    "hot": "The computer is too hot and has slowed down. Give it shade and air.",
    "unmeasured": "This computer cannot measure its supply voltage.",
    "dipped": "The supply is good now, but has dipped since it was switched on.",
    "good": "The supply is good",
}


def _text(path: str) -> str:
    try:
        with open(path, errors="replace") as file:
            return file.read().strip()
    except OSError:
        return ""


def _number(path: str, base: int = 10) -> int | None:
    try:
        return int(_text(path), base)
    except ValueError:
        return None


def temperature_c(sys: Path = SYS) -> float | None:
    """Of the processor."""
    millidegrees = _number(f"{sys}/class/thermal/thermal_zone0/temp")
    return None if millidegrees is None else millidegrees / 1000


def _firmware_flags(sys: Path) -> int | None:
    names = glob.glob("devices/platform/soc*/soc*:firmware/get_throttled", root_dir=sys)
    found = (_number(f"{sys}/{name}", 16) for name in names)
    return next((flags for flags in found if flags is not None), None)


def _voltage_alarm(sys: Path) -> int | None:
    for monitor in glob.glob("class/hwmon/hwmon*", root_dir=sys):
        if _text(f"{sys}/{monitor}/name") == "rpi_volt":
            return _number(f"{sys}/{monitor}/in0_lcrit_alarm")
    return None


def power_health(sys: Path = SYS) -> dict[str, Any]:
    """The state is "off" on a board that cannot tell. Asking the firmware can block briefly."""
    alarm, heat_c = _voltage_alarm(sys), temperature_c(sys)
    # Kernels that have the alarm log a warning with a stack trace when the flags are read.
    flags = _firmware_flags(sys) if alarm is None else None
    # A Zero has the same files but no detector behind them, so they always say that all is well.
    detects = (flags, alarm) != (None, None) and "Pi Zero" not in _text(
        f"{sys}/firmware/devicetree/base/model"
    )
    flags = flags or 0
    if alarm or flags & UNDER_VOLTAGE:
        state, text = "fault", TEXTS["low"]
    elif flags & THROTTLED or (heat_c is not None and heat_c >= HOT_C):
        state, text = "fault", TEXTS["hot"]
    elif not detects:
        state, text = "off", TEXTS["unmeasured"]
    elif flags & UNDER_VOLTAGE_EARLIER:
        state, text = "ok", TEXTS["dipped"]
    else:
        state, text = "ok", TEXTS["good"]
    measured = {} if heat_c is None else {"temperature_c": round(heat_c)}
    return {"state": state, "text": text, **measured}


def _clock_state() -> int:
    """With its modes left at zero, adjtimex only reads, and needs no privilege."""
    try:
        return int(ctypes.CDLL(None).adjtimex(ctypes.create_string_buffer(TIMEX_BYTES)))
    except (AttributeError, OSError):
        return -1


def synchronised_utc_s() -> float | None:
    """The system's time, if the kernel says that a time service is keeping it right."""
    return time.time() if 0 <= _clock_state() < TIME_ERROR else None


def set_clock(utc_s: float) -> None:
    """Steps the system clock. Raises PermissionError without CAP_SYS_TIME."""
    time.clock_settime(time.CLOCK_REALTIME, utc_s)
