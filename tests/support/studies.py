"""Small studies written to a folder, and the command line as a real process."""

import subprocess
import sys
import textwrap

COMMAND = [sys.executable, "-m", "osadapter"]
NORMAL = {"distribution": "normal", "mean": 0, "std": 1}


def function_study(folder, body, names=("x",), **analysis):
    """A study of `g >= 0`, for a function with this body."""
    path = folder / "model.py"
    path.write_text("def margin(p):\n" + textwrap.indent(textwrap.dedent(body), "    "))
    return {
        "model": {"function": f"{path}:margin"},
        "variables": dict.fromkeys(names, NORMAL),
        "limits": {"g": {"response": "g", "min": 0}},
        "analysis": {"method": "monte-carlo", "samples": 40} | analysis,
    }


def command(*words, **options):
    return subprocess.run(
        [*COMMAND, *map(str, words)], capture_output=True, encoding="utf-8", check=False, **options
    )
