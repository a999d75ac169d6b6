"""The commands that set a user up."""

import platform
import re
from pathlib import Path
from typing import Annotated

import typer

from ..core.versions import VERSION
from ..errors import InputError, suggest
from ..models import BUNDLED, bundled_file


def init(
    name: Annotated[str, typer.Argument(help=", ".join(BUNDLED))],
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
) -> None:
    """Copy a bundled study and its script, to edit."""
    if name not in BUNDLED:
        raise InputError(f"no bundled study is called '{name}'. {suggest(name, BUNDLED)}")
    script, study = (bundled_file(name, suffix) for suffix in (".py", ".toml"))
    text = re.sub(r'builtin = ".*"', f'script = "{script.name}"', study.read_text("utf-8"))
    files = {folder / "study.toml": text, folder / script.name: script.read_text("utf-8")}
    if taken := [path for path in files if path.exists()]:
        raise InputError(f"{taken[0]} exists already; nothing was written")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in files.items():
            path.write_text(content, "utf-8")
            typer.echo(f"Wrote {path}")
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror})") from None


def doctor() -> None:
    """Say which solvers work on this machine."""
    import numba

    from ..display.wrapping import wrapped
    from ..native.solver import is_compiled
    from ..opensees import availability
    from ..scripts.tcl.availability import HOW_TO_GET, tcl_version

    found = availability()
    tcl, cause = tcl_version()
    absent = f"cannot be loaded ({found.reason}); runs fall back to the native solver"
    lines = [
        f"osadapter {VERSION}, Python {platform.python_version()}, "
        f"{platform.system()} {platform.machine()}",
        f"OpenSeesPy: {found.version or absent}",
        f"Tcl: {tcl or f'cannot be run ({cause}). {HOW_TO_GET}'}",
        f"Native solver: Numba {numba.__version__}, "
        + ("compiled" if is_compiled() else "compiles at its first use"),
    ]
    typer.echo(wrapped("\n".join(lines)))
