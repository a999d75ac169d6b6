import json
import os
import re
from pathlib import Path

import pandas as pd
import pytest
from studies import command

import osadapter

ROOT = Path(__file__).resolve().parents[2]
SHORT = ("--set", "excitation.synthetic.duration=6")


def test_a_copied_study_runs_and_writes_its_files(tmp_path):
    assert command("init", "oil-damper-frame", tmp_path).returncode == 0
    assert command("init", "oil-damper-frame", tmp_path).returncode == 2
    done = command("run", "study.toml", "--out", "out", *SHORT, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert max(map(len, done.stdout.splitlines())) <= 80
    assert not re.search("WARNING|Terminating", done.stdout + done.stderr)
    result = json.loads((tmp_path / "out/result.json").read_text(), parse_constant=pytest.fail)
    assert (result["format"], result["backend"]) == (1, "opensees")
    table = pd.read_csv(tmp_path / "out/samples.csv")
    assert len(table) == 15
    assert table["stroke_1"][0] == pytest.approx(result["responses"]["stroke_1"]["nominal"])


def test_without_opensees_the_native_solver_runs_and_says_so(tmp_path):
    (tmp_path / "openseespy").mkdir()
    (tmp_path / "openseespy/__init__.py").write_text("raise RuntimeError('no such library')")
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = command("run", "oil-damper-frame", *SHORT, cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    assert "OpenSeesPy cannot be loaded" in " ".join(done.stdout.split())
    assert "no such library" in command("doctor", env=environment).stdout


def test_exit_statuses(tmp_path):
    assert command("run", "oil-dumper-frame", cwd=tmp_path).returncode == 2
    coarse = ("--set", "analysis.dt=0.02", "--set", "analysis.tolerance=1e-5")
    done = command("crosscheck", "oil-damper-frame", *SHORT, *coarse, cwd=tmp_path)
    assert (done.returncode, "solvers differ" in done.stdout) == (1, True)


def test_record(tmp_path):
    (tmp_path / "a.txt").write_text("0\n100\n-50\n0\n")
    words = ("--units", "gal", "--dt", 0.01, "--json", "--plot", "a.png")
    found = json.loads(command("record", "a.txt", *words, cwd=tmp_path).stdout)
    assert (found["npts"], found["dt"], found["pga"]) == (4, 0.01, 1)
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_the_fibre_frame_runs_on_both_solvers():
    study = ROOT / "docs/examples/fibre-frame/study.toml"
    result = osadapter.run(study)
    assert (result.backend, result.evaluations["failed"]) == ("opensees", 0)
    assert result.responses["axial"]["nominal"] > 400e3  # gravity is still there
    native = osadapter.run(study, backend="native").responses
    for name, exact in result.responses.items():
        assert native[name]["mean"] == pytest.approx(exact["mean"], rel=0.01)
