"""The log's precision. Monitor and log are fed the same rounded values, so a replay is exact."""

from functools import cache

import numpy as np

from edge.messages.events import Event, Tick
from hal.samples import CHANNELS, IMU_CHANNELS, Array, Samples, Sentences

TIME_DECIMALS = 3
# Each step is below the noise of the quietest supported sensor at 10 Hz.
DECIMALS = {
    **dict.fromkeys(CHANNELS, 3),
    **dict.fromkeys(IMU_CHANNELS[3:], 4),
    "lat_deg": 7,
    "lon_deg": 7,
}


@cache
def _steps_per_unit(channels: tuple[str, ...]) -> Array:
    return np.array([10.0 ** DECIMALS[name] for name in channels])


def rounded(event: Event) -> Event:
    match event:
        case Samples():
            scale = _steps_per_unit(event.channels)
            values = np.rint(event.values * scale) / scale
            values[np.isinf(values)] = np.nan
            return Samples(event.time_s.round(TIME_DECIMALS), event.channels, values)
        case Sentences():
            return Sentences(tuple([round(1000 * t) / 1000 for t in event.time_s]), event.text)
        case Tick():
            utc_s = None if event.utc_s is None else round(event.utc_s, TIME_DECIMALS)
            return Tick(round(event.time_s, TIME_DECIMALS), utc_s, event.health)
    return event
