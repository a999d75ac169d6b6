"""The command line. Commands import what they need when they run, so that --help is quick."""

import gc
import io
import sys

import typer

from ..errors import InputError, OsadapterError
from .inspect import inspect
from .record import record
from .studies import crosscheck, debug, export, run
from .tools import doctor, init

_OBJECTS_BETWEEN_COLLECTIONS = 100_000  # at the usual 700, collecting slows the imports

app = typer.Typer(
    help="Seismic failure probabilities for OpenSeesPy models.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
for command in (inspect, run, crosscheck, export, init, record, debug, doctor):
    app.command()(command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy console has no β
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    try:
        app(prog_name="osadapter")
    except OsadapterError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # or else Python spends half a second on its way out
