"""A long run says so early. Each is stopped as soon as it has."""

import re
import subprocess
import time

import pytest
from studies import COMMAND, function_study, oscillator_study

import osadapter
from osadapter.running.forecast import later_repeats

SLOW = "import time; time.sleep(0.25); return {'g': 3 - p['x']}"
STUDY = """
model.function = "model.py:margin"
variables.x = { distribution = "normal", mean = 0, std = 1 }
limits.g = { response = "g", min = 0 }
analysis = { method = "monte-carlo", samples = 2400 }
"""


class Told(Exception):
    pass


def forecast(study, **options):
    def listen(stage, done, total):
        if "will take" in stage:
            raise Told(stage)

    with pytest.raises(Told) as told:
        osadapter.run(study, progress=listen, **options)
    return str(told.value)


def test_the_command_says_how_long_and_what_would_shorten_it(tmp_path):
    function_study(tmp_path, SLOW)
    (tmp_path / "study.toml").write_text(STUDY)
    words = [*COMMAND, "run", "study.toml", "--workers", "2"]
    with subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        text, start = "", time.monotonic()
        while "are kept" not in text and time.monotonic() < start + 60:
            text = " ".join([*text.split(), *process.stderr.readline().split()])
        process.kill()
    minutes = float(re.search(r"Simulating will take about (\S+) minutes more, for 2,400", text)[1])
    assert 4.5 <= minutes < 20  # 2,400 × 0.25 s on two workers is 5; a busy machine takes longer
    assert "Ways to shorten it: lower analysis.samples" in text


def test_short_cases_that_make_a_long_sweep_are_told_of(tmp_path):
    study = function_study(tmp_path, SLOW, samples=80) | {"sweep": {"analysis.seed": [*range(9)]}}
    text = forecast(study, workers=2)
    assert "It may come 9 more time(s)" in text
    assert "are kept" not in text  # there is no output folder


def test_a_script_that_holds_up_the_native_solver_is_named(tmp_path):
    study = oscillator_study(tmp_path)
    script = tmp_path / "oscillator.py"
    slow = "    import time; time.sleep(0.005); float(p['m'])\n"
    script.write_text(script.read_text() + slow)
    study["analysis"] |= {"samples": 100_000, "dt": 0.005}
    assert "goes to running the script" in forecast(study, backend="native")


def test_a_short_run_says_nothing(tmp_path, caplog):
    assert osadapter.run(function_study(tmp_path, SLOW, samples=28), workers=2).error is None
    assert not caplog.records


def test_only_a_linear_model_serves_every_intensity(tmp_path):
    study = osadapter.load_study(oscillator_study(tmp_path))
    changes = [{"excitation.pga": 0.2}, {"excitation.pga": 0.4}, {"variables.m.mean": 2}]
    changes.append({"model.parameters.zeta": 0.05})  # the default, spelt out
    later = [osadapter.load_study(study, keys) for keys in changes]
    repeats = [later_repeats(study, later, linear, {"zeta": 0.05}) for linear in (True, False)]
    assert repeats == [1, 4]
