"""`keelwatch replay`."""

import json
import sys
from dataclasses import replace
from datetime import tzinfo
from pathlib import Path
from typing import Any

import click

from edge.commands.record_options import (
    bow_option,
    column_option,
    mounted_option,
    rate_option,
    zone_option,
)
from edge.config.vessel import METHODS


def as_line(report: dict[str, Any]) -> str:
    gm = "GM unknown"
    if report["gm_m"] is not None:
        gm = (
            f"GM {report['gm_m']:.2f} m ({report['gm_low_m']:.2f} to {report['gm_high_m']:.2f}), "
            f"period {report['roll_period_s']:.2f} s"
        )
    warnings = "".join(f" {warning['text']}" for warning in report["warnings"])
    return f"{report['t_s']:7.0f} s  {report['status']:8}{gm:42}{report['reason']}{warnings}"


@click.command()
@click.argument("record", type=click.Path(path_type=Path))
@click.option("--config", required=True, type=click.Path(path_type=Path), help="The vessel file.")
@click.option("--json", "as_json", is_flag=True, help="One JSON object a line.")
@click.option("--method", type=click.Choice(METHODS), help="Run one GM method alone.")
@rate_option
@bow_option
@mounted_option
@column_option
@zone_option
def replay(
    record: Path,
    config: Path,
    as_json: bool,
    method: str | None,
    rate: float | None,
    bow: str | None,
    mounted: bool,
    columns: tuple[tuple[str, str], ...],
    zone: tzinfo | None,
) -> None:
    """Run the monitor on a log, a CSV, an NMEA capture or a phone's recording."""
    from edge.base.progress import Progress
    from edge.config.load import load_config
    from edge.messages.reports import Report
    from edge.records.replaying import replayed
    from edge.records.stated import Stated

    settings, stated = load_config(config), Stated(rate, bow, mounted, columns, zone)
    if method:
        settings = replace(settings, stability=replace(settings.stability, method=method))
    with Progress() as progress:
        reported = False
        for output in replayed(record, settings, progress, stated):
            if isinstance(output, Report):
                print(json.dumps(output.body) if as_json else as_line(output.body))
                reported = True
    sys.stdout.flush()  # here, where click ends quietly if the pipe has been closed
    if not reported:
        click.echo(f"{record} is shorter than 10 s, so it gives no report.", err=True)
