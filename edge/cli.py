"""The `keelwatch` command."""

import atexit
import gc
import importlib
import os
import sys

import click

from edge.base.errors import InputError

COMMANDS = (
    "init",
    "doctor",
    "calibrate",
    "run",
    "demo",
    "replay",
    "export",
    "report",
    "pack",
    "shore",
)
REPLAYING = ("replay", "report")  # they load numba and soon end, so time counts and memory does not


class LazyCommands(click.Group):
    """Imports a command's module only when it is asked for, so that start-up stays quick."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        return getattr(importlib.import_module(f"edge.commands.{cmd_name}"), cmd_name)


@click.group(cls=LazyCommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="keelwatch")
@click.pass_context
def keelwatch(context: click.Context) -> None:
    """A stability monitor for small fishing vessels. Advisory: not an approved instrument."""
    if context.invoked_subcommand in REPLAYING:
        # Or numba's objects are searched for garbage many times as they load, and again at the end.
        gc.set_threshold(50_000, 30)
        atexit.register(gc.freeze)


def main() -> None:
    # Our matrices are tiny: BLAS threads would only cost memory and spin on the other cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        keelwatch(prog_name="keelwatch")
    except InputError as error:
        click.echo(f"keelwatch: {error}", err=True)
        sys.exit(2)
