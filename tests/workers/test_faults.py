import re
import signal
import subprocess
import time

import psutil
import pytest
from studies import COMMAND, command, function_study

import osadapter

FAULTS = {
    "raise ValueError('no good')": "error",
    "import sys; sys.exit(0)": "exit",
    "import os; os._exit(0)": "exit",
    "import ctypes; ctypes.string_at(0)": "crash",
    "sum(range(10**15))": "timeout",
    "return {'g': float('nan')}": "not-finite",
}
STUDY = """
model.function = "model.py:margin"
variables.x = { distribution = "normal", mean = 0, std = 1 }
limits.g = { response = "g", min = 0 }
analysis = { method = "monte-carlo", samples = 40 }
"""


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_costs_its_sample_and_counts_as_a_failure(tmp_path, fault):
    body = f"if p['x'] < -2:\n    print('last words'); {fault}\nreturn {{'g': 1.0}}"
    result = osadapter.run(function_study(tmp_path, body, timeout=1.5))
    table = result.sample_table
    assert list(table["status"]) == [FAULTS[fault] if x < -2 else "ok" for x in table["x"]]
    assert result.limits["g"]["pf_range"] == (0, (table["x"] < -2).mean())
    assert "last words" in result.failures[0]["output"]


def test_point_estimates_with_a_missing_point_exit_1_and_the_sample_can_be_rerun(tmp_path):
    function_study(tmp_path, "assert p['x'] < 3, 'too far'\nreturn {'g': 1 - p['x']}")
    (tmp_path / "study.toml").write_text(STUDY.replace("monte-carlo", "fourth-moment"))
    done = command("run", "study.toml", cwd=tmp_path)
    assert (done.returncode, done.stdout[:10]) == (1, "No answer.")
    again = command("debug", "study-results", 6, cwd=tmp_path)
    assert again.stderr.count("  File ") == 1
    assert "too far" in again.stderr


def test_samples_share_neither_files_nor_globals(tmp_path):
    (tmp_path / "scratch.txt").write_text("a")
    (tmp_path / "base.db").touch()
    (tmp_path / "models.py").write_text("seen = []")
    body = """
        import models, sqlite3
        sqlite3.connect('base.db').execute('CREATE TABLE t (x)')
        models.seen.append(1)
        with open('scratch.txt', 'a') as file:
            file.write('b')
        return {'g': len(open('scratch.txt').read()) + 10 * len(models.seen)}
    """
    assert set(osadapter.run(function_study(tmp_path, body)).sample_table["g"]) == {12}
    assert (tmp_path / "scratch.txt").read_text() == "a"
    assert not (tmp_path / "base.db").read_bytes()


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


@pytest.mark.parametrize("stop", ["SIGKILL", "SIGINT"])
def test_after_a_kill_no_worker_lives_and_the_run_continues(tmp_path, stop):
    hold, reached = tmp_path / "hold", tmp_path / "reached"
    body = f"""
        import os, time
        time.sleep(0.06)
        if p['x'] < -2 and os.path.exists({str(hold)!r}):
            os.mkdir({str(reached)!r}); sum(range(10**15))
        return {{'g': p['x']}}
    """
    study = function_study(tmp_path, body)
    (tmp_path / "study.toml").write_text(STUDY)
    hold.mkdir()
    words = ["run", "study.toml", "--out", "out", "--workers", "1"]
    with subprocess.Popen([*COMMAND, *words], cwd=tmp_path) as process:
        wait_for(reached.exists)
        children = psutil.Process(process.pid).children(recursive=True)
        process.send_signal(getattr(signal, stop))
    wait_for(lambda: all(map(gone, children)))
    hold.rmdir()
    resumed, whole = osadapter.run(study, tmp_path / "out"), osadapter.run(study, workers=2)
    assert 0 < resumed.evaluations["computed"] < 40
    assert resumed.sample_table.equals(whole.sample_table)


def gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_huge_exception_is_cut_short(tmp_path):
    body = (
        "if p['x'] < -2:\n    raise ValueError('start' + 'x' * 3_000_000 + 'end')\nreturn {'g': 1}"
    )
    result = osadapter.run(function_study(tmp_path, body), tmp_path / "out")
    output = result.failures[0].output
    assert re.match(r"model.py, line 3: ValueError: startx+ \[\.\.\.\] x+end", output)
    assert "Traceback" in output
    assert max(path.stat().st_size for path in (tmp_path / "out").iterdir()) < 300_000
    with pytest.raises(osadapter.InputError) as caught:
        osadapter.run(function_study(tmp_path, "raise ValueError('x' * 3_000_000)"))
    assert len(str(caught.value)) < 3000
