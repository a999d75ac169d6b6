"""Small studies written to a folder, and the command line as a real process."""

import math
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


def oscillator_study(folder, period=0.5, forcing=None, height=0.0):
    """A mass on a spring under two seconds of a sine, by default at resonance."""
    (folder / "oscillator.py").write_text(
        textwrap.dedent(f"""
        def build(ops, p):
            ops.model('basic', '-ndm', 1, '-ndf', 1)
            ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, {height}, '-mass', p['m'])
            ops.uniaxialMaterial('Elastic', 1, {(2 * math.pi / period) ** 2}, 0.5)
            ops.element('twoNodeLink', 1, 0, 1, '-mat', 1, '-dir', 1)
        """)
    )
    values = (math.cos(2 * math.pi * 0.02 * n / (forcing or period)) for n in range(101))
    (folder / "sine.txt").write_text("\n".join(f"{value:.6f}" for value in values))
    return {
        "model": {"script": str(folder / "oscillator.py")},
        "variables": {"m": {"distribution": "lognormal", "mean": 1, "cov": 0.05}},
        "excitation": {"record": str(folder / "sine.txt"), "units": "m/s2", "dt": 0.02},
        "responses": {"u": {"node": 1, "dof": 1, "quantity": "displacement"}},
        "limits": {"u": {"response": "u", "max": 0.06}},
        "analysis": {"method": "monte-carlo", "samples": 8},
    }
