"""Whether this Python can run Tcl."""

from functools import cache

HOW_TO_GET = (
    "Tcl comes with Python's tkinter. On Debian and Ubuntu, install python3-tk; on Fedora, "
    "python3-tkinter; with Homebrew, python-tk; with conda, tk. In python.org's installer, choose "
    "'tcl/tk'."
)


@cache
def tcl_version() -> tuple[str | None, str]:
    """The version, or None and the cause."""
    try:
        import tkinter

        version = str(tkinter.Tcl().eval("info patchlevel"))
    except Exception as error:
        return None, str(error).strip().split("\n")[0]
    if tuple(map(int, version.split(".")[:2])) < (8, 6):
        return None, f"its Tcl is {version}, and 8.6 is needed"
    return version, ""
