import shutil
from itertools import pairwise
from pathlib import Path

import pytest

from edge.crew.trend import MOST_POINTS, Trend
from edge.crew.trend_file import FILE_NAME, TrendFile
from tests.support.crew import report


def test_days_fit_the_same_memory_and_keep_a_single_report_of_danger():
    trend = Trend(span_s=2 * 86400)
    for step in range(1, 3 * 8640):
        trend.add(report("danger" if step == 15_000 else "ok", 10.0 * step).body)
    shown = trend.to_json()
    times = [point[0] for point in shown["points"]]
    assert MOST_POINTS / 3 < len(times) <= MOST_POINTS
    assert 1.9 * 86400 < times[-1] - times[0] <= 2 * 86400
    assert max(b - a for a, b in pairwise(times)) <= shown["gap_s"]
    assert [point[:2] for point in shown["points"] if point[4] == "danger"] == [(150_000, 0.24)]


def test_time_runs_on_over_a_restart_of_the_monitor():
    trend = Trend(span_s=3600)
    for t_s in (10.0, 20.0, 10.0, 20.0):
        trend.add(report("ok", t_s).body)
    assert [point[0] for point in trend.to_json()["points"]] == [10, 20, 30, 40]


def life(directory, utc_s, *statuses):
    trend = Trend(span_s=14 * 86400)
    file = TrendFile(directory, {"hour": trend})
    file.utc_s = utc_s
    for step, status in enumerate(statuses, 1):
        trend.add(report(status, 10.0 * step).body)
    file.start()
    file.close()
    return [(point[0], point[4]) for point in trend.to_json()["points"]]


def test_the_trend_outlives_restarts_with_the_time_between_them(tmp_path):
    life(tmp_path, 1000.0, "ok", "danger")
    assert life(tmp_path, 1600.0, "caution") == [(-600, "ok"), (-590, "danger"), (10, "caution")]
    assert [time_s for time_s, _ in life(tmp_path, 0.0, "ok")] == [-610, -600, 0, 10]
    assert len(life(tmp_path, 5.9 * 3600, "ok")) == 5
    assert life(tmp_path, 12 * 3600, "ok") == [(10, "ok")]  # a new trip


def test_version_1_opens(tmp_path):
    shutil.copy(Path(__file__).with_name("trend-1.json"), tmp_path / FILE_NAME)
    assert life(tmp_path, 1100.0) == [(-110, "ok"), (-100, "danger")]


@pytest.mark.parametrize("damage", [("[", ""), ("0.72", "NaN"), ('"ok"', "[]"), ("20.0", "0")])
def test_a_damaged_file_starts_the_trend_afresh(tmp_path, damage):
    good = Path(__file__).with_name("trend-1.json").read_text()
    (tmp_path / FILE_NAME).write_text(good.replace(*damage))
    assert life(tmp_path, 1100.0, "ok") == [(10, "ok")]
