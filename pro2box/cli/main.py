"""The `pro2box` command."""

import atexit
import gc
import io
import os
import signal
import sys
from importlib import import_module
from typing import Any

import click

from pro2box.core.errors import InputError, Pro2boxError, failure_text
from pro2box.core.version import VERSION

BAD_INPUT, FAILURE = 2, 1
_COMMANDS = ("run", "check", "init", "batch", "kobe", "solve", "report", "advise", "compare")
_OTHER_NAMES = {"seasonal": "run"}


class _Program(click.Group):
    """Imports a command only when it is used, takes `run` for granted, and turns failures into messages."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = _OTHER_NAMES.get(cmd_name, cmd_name)
        if name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"pro2box.cli.{name}"), name)
        # click would cut a summary that is longer than its line.
        command.short_help = " ".join((command.help or "").split("\n\n")[0].split())
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        is_explicit = args and args[0] in (*_COMMANDS, *_OTHER_NAMES, "--help", "-h", "--version")
        return super().parse_args(ctx, args if is_explicit else ["run", *args])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (click.ClickException, click.exceptions.Exit, click.Abort, BrokenPipeError):
            raise
        except InputError as error:
            click.echo("\n\n".join(f"Error: {problem}" for problem in error.problems), err=True)
            ctx.exit(BAD_INPUT)
        except Exception as error:
            if os.environ.get("PRO2BOX_DEBUG") and not isinstance(error, Pro2boxError):
                raise
            click.echo(f"Error: {failure_text(error)}", err=True)
            ctx.exit(FAILURE)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(VERSION, prog_name="pro2box", message="%(prog)s %(version)s")
def program() -> None:
    """Project fish stocks under catch and effort limits, and turn the projections into advice.

    \b
    In an existing PRO-2BOX run folder:
      pro2box control.txt        the same files as the original (short for: pro2box run control.txt)
      pro2box kobe .             the Kobe II strategy matrices
      pro2box report . -o report.html

    \b
    To start from nothing, from Stock Synthesis or from JABBA:
      pro2box init demo
      pro2box init study --from Report.sso
      pro2box init study --from fit.rdata

    \b
    From a grid, of one kind of model or several, to the advice:
      pro2box init study --from "vpa/*/control.txt" --from "jabba/*.rdata"
      pro2box advise study/study.toml

    `pro2box COMMAND --help` lists a command's options. `seasonal` is another name for `run`. The exit code
    is 0 on success, 2 for bad input and 1 for any other failure.
    """


def main() -> None:
    # No job gains from threads in the linear algebra library, and starting them takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports make many objects and no garbage.
    gc.set_threshold(100_000)
    # Freeing one large block makes the C library keep memory for reuse, not return it after every array.
    bytes(30_000_000)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Asked to stop, clean up as after Ctrl-C.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # A last collection of garbage, as the process ends, would only take time.
    atexit.register(gc.freeze)
    program(prog_name="pro2box", windows_expand_args=False)
