import os
import re
import shutil
import sqlite3
import subprocess
from contextlib import closing

import numpy as np
import pytest
from studies import COMMAND, command, function_study

import osadapter

SCRIPT = """
from helper import K
def build(ops, p):
    ops.model('basic', '-ndm', 1, '-ndf', 1)
    ops.node(0, 0.0); ops.fix(0, 1); ops.node(1, 0.0, '-mass', p['m'] * p['a'])
    ops.uniaxialMaterial('Steel01', 1, float(open('fy.txt').read()), K, 0.1)
    ops.element('zeroLength', 1, 0, 1, '-mat', 1, '-dir', 1)
"""
STUDY = """
model = { script = "model.py", parameters = { a = 1.0 } }
variables.m = { distribution = "lognormal", mean = 1, cov = 0.1 }
excitation = { record = "motion.txt", units = "m/s2", dt = 0.02 }
responses.u = { node = 1, dof = 1, quantity = "displacement" }
limits.u = { response = "u", max = 0.05 }
analysis = { method = "monte-carlo", samples = 6, dt = 0.01 }
"""


@pytest.fixture
def folder(tmp_path):
    home = tmp_path / "模型 one"
    home.mkdir()
    files = {"model.py": SCRIPT, "helper.py": "K = 40.0", "fy.txt": "1.0", "study.toml": STUDY}
    for name, text in files.items():
        (home / name).write_text(text)
    np.savetxt(home / "motion.txt", np.sin(np.arange(100) / 8), fmt="%.3f")
    return home


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_what_is_reused_and_what_is_stale(folder, backend):
    def computed(**overrides):
        settings = {key.replace("__", "."): value for key, value in overrides.items()}
        result = osadapter.run(
            folder / "study.toml", folder / "out", backend=backend, overrides=settings
        )
        assert not result.failures
        return result.evaluations["computed"]

    assert [computed(), computed(limits__u__max=0.01), computed(analysis__samples=9)] == [6, 0, 3]
    assert [computed(model__parameters__a=1.1), computed(analysis__dt=0.004)] == [6, 6]
    edits = [("model.py", "0.1)", "0.2)"), ("helper.py", "40", "41"), ("fy.txt", "1.0", "1.1")]
    for name, old, new in [*edits, ("motion.txt", "0.125", "0.126")]:
        (folder / name).write_text((folder / name).read_text().replace(old, new))
        assert computed() == 6, name


def test_a_moved_project_keeps_its_samples_and_watches_its_own_files(folder):
    def computed(home):
        return osadapter.run(home / "study.toml", home / "out").evaluations["computed"]

    assert computed(folder) == 6
    copy = shutil.copytree(folder, folder.with_name("copy"))
    assert computed(copy) == 0
    (copy / "fy.txt").write_text("1.1")
    assert computed(copy) == 6


@pytest.mark.parametrize(
    "shift",
    [
        "float(os.path.exists('data/new.txt'))",
        "float(Path(__file__).with_name('data').joinpath('new.txt').is_file())",
        "float(os.path.isdir('more'))",
        "float(Path('flag').exists())",
        "len(glob.glob('data/*.txt'))",
        "float(open('link.txt').read())",
        "sqlite3.connect('base.db').execute('PRAGMA user_version').fetchone()[0]",
    ],
)
def test_other_ways_of_reading_make_samples_stale_too(tmp_path, shift):
    def set_version(number):
        with closing(sqlite3.connect(tmp_path / "base.db")) as database:
            database.execute(f"PRAGMA user_version = {number}")

    def computed():
        return osadapter.run(study, tmp_path / "out").evaluations["computed"]

    imports = "import glob, os, sqlite3; from pathlib import Path"
    study = function_study(tmp_path, f"{imports}\nreturn {{'g': p['x'] + {shift}}}")
    (tmp_path / "data").mkdir()
    (tmp_path / "data/old.txt").write_text("0")
    (tmp_path / "link.txt").symlink_to("data/old.txt")
    (tmp_path / "flag").touch()
    set_version(1)
    assert computed() == 40
    (tmp_path / "notes.md").write_text("A file that the model never looks at.")
    assert computed() == 0
    (tmp_path / "data/new.txt").write_text("1")
    (tmp_path / "link.txt").unlink()
    (tmp_path / "link.txt").symlink_to("data/new.txt")
    (tmp_path / "flag").unlink()
    (tmp_path / "more").mkdir()
    set_version(2)
    assert computed() == 40


def test_another_version_of_opensees_makes_samples_stale(folder, tmp_path):
    def computed(**options):
        return re.search(r"(\d+) computed", command("run", "study.toml", **options).stdout)[1]

    record = tmp_path / "packages/openseespy-99.dist-info"
    record.mkdir(parents=True)
    (record / "METADATA").write_text("Name: openseespy\nVersion: 99\n")
    upgraded = os.environ | {"PYTHONPATH": str(record.parent)}
    assert [computed(cwd=folder), computed(cwd=folder, env=upgraded)] == ["6", "6"]


def test_two_runs_on_one_folder(folder):
    words = ["run", "study.toml", "--set", "analysis.samples=60"]
    runs = [subprocess.Popen([*COMMAND, *words], cwd=folder) for _ in range(2)]
    assert [run.wait() for run in runs] == [0, 0]
    assert "(0 computed" in command(*words, cwd=folder).stdout


def test_a_full_disk_loses_nothing(tmp_path):
    resource = pytest.importorskip("resource")
    study = function_study(tmp_path, "import time; time.sleep(0.06)\nreturn {'g': p['x']}")
    whole = osadapter.run(study)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)

    def fill_disk(stage, done, total):
        if done > 9:
            resource.setrlimit(resource.RLIMIT_FSIZE, (1, limits[1]))

    try:
        with pytest.raises(osadapter.AnalysisError, match="Finished samples are kept"):
            osadapter.run(study, tmp_path / "out", progress=fill_disk)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    resumed = osadapter.run(study, tmp_path / "out")
    assert resumed.evaluations["computed"] <= 30
    assert resumed.sample_table.equals(whole.sample_table)


def test_a_later_format_is_refused(folder):
    (folder / "out").mkdir()
    with closing(sqlite3.connect(folder / "out" / "samples.sqlite")) as database:
        database.execute("PRAGMA user_version = 99")
    with pytest.raises(osadapter.InputError, match="format 99"):
        osadapter.run(folder / "study.toml", folder / "out")


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("model.py", "'-mat', 1", "'-mat', 7", r"(?s)model.py, line 7.*material"),
        ("model.py", "p['a']", "p['aa']", "Did you mean 'a'"),
        ("study.toml", "node = 1", "node = 5", "responses.u: the model has no node 5"),
        ("study.toml", "dof = 1", "dof = 2", "no dof 2"),
    ],
)
def test_a_mistake_is_reported_before_any_sample(folder, name, old, new, message):
    (folder / name).write_text((folder / name).read_text().replace(old, new))
    with pytest.raises(osadapter.InputError, match=message):
        osadapter.run(folder / "study.toml")


def test_non_convergence_is_retried_and_then_given_up(folder):
    def run(iterations):
        test = {"analysis.opensees.test": ["NormDispIncr", 1e-12, iterations]}
        slow = {"analysis.opensees.algorithm": ["ModifiedNewton", "-initial"]}
        return osadapter.run(folder / "study.toml", overrides=test | slow | {"excitation.scale": 5})

    assert run(3).sample_table["note"].str.contains("on a retry").all()
    assert set(run(1).sample_table["status"]) == {"not-converged"}
