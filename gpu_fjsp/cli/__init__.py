"""The `gpufjsp` command. A subcommand parses, calls and prints, and imports late."""

import atexit
import gc
from typing import Any

import click

from gpu_fjsp.cli.commands import (
    bench,
    check,
    compare,
    convert,
    doctor,
    explain,
    export,
    generate,
    importing,
    inspection,
    instances,
    replan,
    report,
    simulate,
    solve,
    verify,
)
from gpu_fjsp.cli.console import BAD_INPUT, FAILED, INTERRUPTED, messages_on_stderr
from gpu_fjsp.errors import CampaignError, DeviceError, InputError
from gpu_fjsp.version import VERSION


class _Program(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            with messages_on_stderr():
                return super().invoke(ctx)
        except InputError as error:
            message, status = f"Error: {error}", BAD_INPUT
        except CampaignError as error:
            message, status = f"Error: {error}. The same command resumes the campaign.", FAILED
        except DeviceError as error:
            message, status = f"Error: {error}", FAILED
        except KeyboardInterrupt:
            message, status = "Interrupted.", INTERRUPTED
        click.echo(message, err=True)
        raise SystemExit(status)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="gpufjsp")
def main() -> None:
    """Schedule flexible job shops with sequence-dependent setup times.

    An INSTANCE is a file, a folder, a glob, a set (sdst-hudata, classes) or a member of one
    (sdst-hudata/la01, example).
    """
    atexit.register(gc.freeze)  # to collect numba's objects at exit is a fifth of a short command


for _module in (
    bench,
    check,
    compare,
    convert,
    doctor,
    explain,
    export,
    generate,
    importing,
    inspection,
    instances,
    replan,
    report,
    simulate,
    solve,
    verify,
):
    main.add_command(_module.command)
