"""The commands that run a study."""

import threading
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer


class Backend(StrEnum):
    auto = "auto"
    opensees = "opensees"
    native = "native"


Study = Annotated[str, typer.Argument(help="A TOML file, or a bundled study's name.")]
Out = Annotated[Path | None, typer.Option(help="The output folder. Default: STUDY-results.")]
Workers = Annotated[int | None, typer.Option(help="Processes or threads. Default: all cores.")]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Set a dotted key anew.")
]


def run(
    study: Study,
    out: Out = None,
    backend: Annotated[Backend, typer.Option(help="The solver.")] = Backend.auto,
    workers: Workers = None,
    settings: Settings = None,
    scheduler: Annotated[str | None, typer.Option(help="A Dask scheduler's address.")] = None,
) -> None:
    """Run a study and write its result, samples and report."""
    _execute(
        "run", study, out, settings, backend=backend.value, workers=workers, scheduler=scheduler
    )


def crosscheck(
    study: Study, out: Out = None, workers: Workers = None, settings: Settings = None
) -> None:
    """Compare OpenSees and the native solver on the same samples."""
    _execute("crosscheck", study, out, settings, workers=workers)


def _execute(
    command: str, study: str, out: Path | None, settings: list[str] | None, **options: Any
) -> None:
    from ..opensees import availability

    threading.Thread(target=availability, daemon=True).start()  # it is known once the rest is in
    from .. import api
    from ..display.wrapping import wrapped
    from ..study.overrides import parse_overrides
    from .progress import shown_progress

    loaded = api.load_study(study, parse_overrides(settings or ()))
    out = out or Path(f"{Path(study).stem}{'' if command == 'run' else '-crosscheck'}-results")
    try:
        with shown_progress() as progress:
            result = getattr(api, command)(loaded, out, progress=progress, **options)
    except KeyboardInterrupt:
        typer.echo("Stopped. Finished samples are kept; the same command continues.", err=True)
        raise typer.Exit(130) from None
    typer.echo(f"{result!r}\n")
    if result.failures:
        sample = result.failures[0].sample
        typer.echo(wrapped(f'To rerun one in the foreground: osadapter debug "{out}" {sample}'))
    typer.echo(wrapped(f"Report: {out / 'report.html'}"))
    lacks_an_answer = any(case.error for case in (result, *result.get("sweep", ())))
    raise typer.Exit(1 if lacks_an_answer else 0)


def export(
    out: Annotated[Path, typer.Argument(help="The output folder of a run.")],
    file: Annotated[Path, typer.Argument(help="The CSV file to write.")],
    level: Annotated[float | None, typer.Option(help="Of a fragility study, in g.")] = None,
) -> None:
    """Write the storeys' demands in the layout that pelicun reads."""
    from ..api import load_result
    from ..display.wrapping import wrapped
    from ..errors import InputError, blaming

    result = load_result(out)
    with blaming(str(out)):
        table = result.pelicun_table(level)
    try:
        with file.open("x", encoding="utf-8", newline="") as opened:
            table.to_csv(opened, lineterminator="\n")
    except OSError as error:
        raise InputError(f"{file}: was not written ({error.strerror})") from None
    typer.echo(
        wrapped("\n".join([f"Wrote {len(table) - 1:,} samples to {file}.", *table.attrs["notes"]]))
    )


def debug(
    out: Annotated[Path, typer.Argument(help="The output folder of a run.")],
    sample: Annotated[int, typer.Argument(help="The sample's number in samples.csv.")],
) -> None:
    """Rerun one sample in the foreground, with all of its output."""
    from .rerun import rerun

    rerun(out, sample, typer.echo)
