"""The centre of rotation in random seas, and from two sensors placed as on Agulhas II.

python -m tests.benchmarks.motion.centre
"""

from unittest.mock import patch

import numpy as np

from edge.simulation.seaway.sensor import MemsErrors
from tests.support.centres import AGULHAS_RUNS, agulhas_apart_m, error_m, noisy, uncalibrated
from tests.support.seas import seas

TAPE_M = 0.1  # standard deviation of the sensor's measured place, on each axis
BOTH = ("level", "sensor")


def in_random_seas(sensor, tests=()):
    errors = np.array([error_m(case, tests) for seed in (201, 202) for case in seas(seed)["sea"]])
    taped = errors + np.random.default_rng(0).normal(0, TAPE_M, (100, *errors.shape))
    distances = np.linalg.norm(errors, axis=1)
    print(
        f"{len(errors)} seas, {sensor} sensor: {np.isnan(distances).sum()} with a null axis; "
        f"median and worst {np.nanpercentile(distances, (50, 100)).round(2)} m; median with its "
        f"place taped {np.nanmedian(np.linalg.norm(taped, axis=2)):.2f} m"
    )


def main():
    in_random_seas("uncalibrated")
    in_random_seas("calibrated and levelled", BOTH)
    with patch.object(MemsErrors, "spoil", lambda _, rows: rows):
        in_random_seas("perfect")
    for spoil, tests in ((noisy, ()), *((uncalibrated, tests) for tests in ((), BOTH[:1], BOTH))):
        apart = np.abs(
            [
                agulhas_apart_m(run, pair % 2, spoil, 100 * number + pair, tests)
                for number, run in enumerate(AGULHAS_RUNS)
                for pair in range(0, 24, 3)
            ]
        )
        print(
            f"Agulhas II, {len(apart)} pairs of {spoil.__name__} sensors, tests {tests}: "
            f"apart by {np.median(apart, axis=0).round(2)} m (median) and "
            f"{apart.max(axis=0).round(2)} m (worst), forward, across and up"
        )


if __name__ == "__main__":
    main()
