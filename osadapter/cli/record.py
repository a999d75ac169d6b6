"""`osadapter record`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ..errors import InputError


def record(
    file: Path,
    units: Annotated[str | None, typer.Option(help="g, gal, m/s2... if the file has none.")] = None,
    dt: Annotated[float | None, typer.Option(help="The step in s, if the file has none.")] = None,
    channel: Annotated[
        str | None, typer.Option(help="A name, a number from 1, or vertical.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in m and s.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the motion and its spectrum.")] = None,
) -> None:
    """Read a ground-motion file and print its measures."""
    from ..display.wrapping import wrapped
    from ..motions.reading import read_record
    from ..motions.spectra import measures
    from ..tables.units import G

    found = read_record(file, units, dt, channel)
    m, points = measures(found), len(found.acceleration)
    if plot:
        from ..report.record import draw_record

        try:
            draw_record(found).savefig(plot, dpi=150)
        except (OSError, ValueError) as error:
            raise InputError(f"--plot {plot}: {error}") from None
    if as_json:
        facts = {"npts": points, "dt": found.dt, "format": found.format, "channel": found.channel}
        facts |= {"vertical": found.vertical, "read_as": found.read_as}
        typer.echo(json.dumps(facts | vars(m) | {"warnings": found.warnings}, indent=1))
        return
    lines = [
        f"{found.name}: {points} points",
        f"Read as               {found.read_as}",
        f"PGA                   {m.pga:.4g} m/s² ({m.pga / G:.3f} g)",
        f"PGV                   {m.pgv:.4g} m/s",
        f"EPA                   {m.epa:.4g} m/s² ({m.epa / G:.3f} g)",
        f"Arias intensity       {m.arias_intensity:.4g} m/s",
        f"Significant duration  {m.significant_duration:.4g} s (5% to 95%)",
        *(f"Warning: {text}" for text in found.warnings),
    ]
    typer.echo(wrapped("\n".join(lines)))
