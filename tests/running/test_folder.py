"""An output folder that is in use, damaged or closed to us."""

import os
import shutil
import sqlite3
import subprocess
from contextlib import closing

import pytest
from studies import COMMAND, function_study

import osadapter

SLOW = "import time; time.sleep(0.06)\n"
SLOW += "return {r: [p['x'] * n for n in range(101)] for r in 'abcdefgh'}"
STUDY = """
model.function = "model.py:margin"
variables.x = { distribution = "normal", mean = 0, std = 1 }
limits.g = { response = "g", min = 0 }
analysis = { method = "monte-carlo", samples = 30 }
"""


def test_a_second_run_waits_until_the_first_has_written_its_result(tmp_path):
    study, out, second = function_study(tmp_path, SLOW, samples=20), tmp_path / "out", []
    (tmp_path / "study.toml").write_text(STUDY)

    def start_another(stage, done, total):
        if done and not second:
            words = [*COMMAND, "run", "study.toml", "--out", "out"]
            second.append(subprocess.Popen(words, cwd=tmp_path, stderr=subprocess.PIPE, text=True))
            assert second[0].stderr.readline().startswith("Waiting for another run that uses out")
            # Nor is there memory shared through a file, which a network drive cannot do.
            assert not (out / "samples.sqlite-shm").exists()

    osadapter.run(study, out, progress=start_another)
    second[0].communicate(timeout=90)
    assert dict(osadapter.load_result(out).evaluations) == {
        "total": 30,
        "computed": 10,
        "failed": 0,
    }


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    study = function_study(folder, SLOW, samples=30)
    return study, osadapter.run(study, folder / "out"), folder / "out"


def cut_short(data):
    return data[: len(data) * 3 // 4]


def with_a_page_lost(data):
    start = data.index(b'{"beside"', len(data) // 2) // 16384 * 16384  # a page of blocks
    return data[:start] + b"\xff" * 16384 + data[start + 16384 :]


@pytest.mark.parametrize("damage", [cut_short, with_a_page_lost])
def test_the_samples_that_can_be_read_are_rescued(finished, tmp_path, damage):
    study, whole, out = finished
    store = shutil.copytree(out, tmp_path / "out") / "samples.sqlite"
    store.write_bytes(damaged := damage(store.read_bytes()))
    (earlier := store.with_name("samples.sqlite.damaged")).write_text("an earlier one")
    result = osadapter.run(study, store.parent)
    assert earlier.read_text() == "an earlier one"
    assert result.sample_table.equals(whole.sample_table)
    assert 0 < result.evaluations.computed < 30
    (warning,) = result.coded_warnings
    assert (warning.code, "disk space" in warning.text) == ("store-damaged", False)
    assert store.with_name("samples.sqlite.damaged-2").read_bytes()[100:].startswith(damaged[100:])
    again = osadapter.run(study, store.parent)
    assert (again.evaluations.computed, again.warnings) == (0, ())


def test_a_number_that_changed_on_the_disk_is_not_used(finished, tmp_path):
    study, whole, out = finished
    store = shutil.copytree(out, tmp_path / "out") / "samples.sqlite"
    with closing(sqlite3.connect(store)) as database, database:
        database.execute("UPDATE blocks SET extremes = zeroblob(length(extremes)) WHERE id = 3")
    result = osadapter.run(study, store.parent)
    assert result.sample_table.equals(whole.sample_table)
    assert (result.evaluations.computed, result.coded_warnings[0].code) == (1, "store-damaged")
    assert not osadapter.run(study, store.parent).warnings


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")
@pytest.mark.parametrize("has_store", [False, True])
def test_a_read_only_folder_is_called_that(finished, tmp_path, has_store):
    function_study(tmp_path, SLOW)
    (tmp_path / "study.toml").write_text(STUDY)
    (out := tmp_path / "out").mkdir()
    if has_store:
        shutil.copytree(finished[2], out, dirs_exist_ok=True)
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if as_a_user and not (shutil.which("setpriv") and subprocess.call([*as_a_user, "true"]) == 0):
        pytest.skip("root may write anywhere")
    out.chmod(0o555)
    words = [*as_a_user, *COMMAND, "run", "study.toml", "--out", "out"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
    out.chmod(0o755)
    assert (done.returncode, "disk space" in done.stderr) == (1, False)
    assert "is read-only" in done.stderr
