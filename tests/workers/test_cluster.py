import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import PureWindowsPath

import pytest
from flat import PIER, study, write
from studies import COMMAND, function_study

import osadapter
from osadapter.core.problem import Program
from osadapter.workers import Job, shipping

distributed = pytest.importorskip("distributed")
LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
STUDY = """
model.function = "model.py:margin"
variables.x = { distribution = "normal", mean = 0, std = 1 }
limits.g = { response = "g", min = 0 }
analysis = { method = "monte-carlo", samples = 400 }
"""


@contextmanager
def running(*words, **options):
    with subprocess.Popen([sys.executable, "-m", *words], text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def worker(address):
    options = ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
    return running("distributed.cli.dask_worker", address, *options)


def test_a_cluster_survives_a_killed_worker(tmp_path):
    (tmp_path / "shift.txt").write_text("1.5")
    body = "import time; time.sleep(0.06)\nreturn {'g': p['x'] + float(open('shift.txt').read())}"
    tables = function_study(tmp_path, body)
    with distributed.LocalCluster(n_workers=0, processes=True, **LOCAL) as cluster:
        address = cluster.scheduler_address
        with worker(address) as doomed, worker(address):
            cluster.wait_for_workers(2, timeout=90)
            found = osadapter.run(
                tables, scheduler=address, progress=lambda _, done, n: done > 9 and doomed.kill()
            )
    assert found.sample_table.equals(osadapter.run(tables).sample_table)
    assert str(tmp_path / "shift.txt") in found.hashes


def test_the_wait_for_a_first_worker_is_shown_and_ends(tmp_path):
    tables, stages = function_study(tmp_path, "return {'g': 1}", cluster_wait=2), []
    with (
        distributed.LocalCluster(n_workers=0, processes=True, **LOCAL) as cluster,
        pytest.raises(osadapter.AnalysisError, match=r"had no worker for 2 s.*cluster_wait"),
    ):
        address = cluster.scheduler_address
        osadapter.run(tables, scheduler=address, progress=lambda stage, *_: stages.append(stage))
    assert f"Waiting for a worker to join {address}, for 2 s at most" in stages


def test_a_lost_scheduler_is_named_without_a_traceback(tmp_path):
    function_study(tmp_path, "import time; time.sleep(0.06)\nreturn {'g': p['x']}")
    (tmp_path / "study.toml").write_text(STUDY)
    options = ["--host", "127.0.0.1", "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    with running("distributed.cli.dask_scheduler", *options, stderr=subprocess.PIPE) as scheduler:
        address = next(line for line in scheduler.stderr if "Scheduler at" in line).split()[-1]
        words = [*COMMAND[2:], "run", "study.toml", "--scheduler", address]
        with worker(address), running(*words, cwd=tmp_path, stderr=subprocess.PIPE) as run:
            next(line for line in run.stderr if line.startswith("Simulating"))
            scheduler.kill()
            said = run.communicate(timeout=90)[1]
    assert run.returncode == 1
    assert f"scheduler at {address} was lost. Finished samples are kept" in said
    assert "Traceback" not in said
    assert len(said.splitlines()) <= 3


def test_what_is_sent_holds_no_path_of_one_system(tmp_path):
    """Linux cannot even unpickle a WindowsPath, nor Windows a PosixPath."""
    (script := tmp_path / "model.py").write_text("def f(p): pass")
    (table := tmp_path / "table.csv").write_text("1")
    shipment = shipping.Shipment(Program(script, "f", "function", (table,), roots=(tmp_path,)))
    job = shipment.outward(Job("a:b", {"own": [table], "other": PureWindowsPath("C:/a")}, 1))
    assert b"pathlib" not in shipment.packed + job
    assert os.fspath(tmp_path).encode() not in shipment.packed + job


def test_replaced_lines_are_named_as_on_this_machine(tmp_path):
    tables = study(
        write(tmp_path, PIER).parent, variables={"fy": {"distribution": "normal", "cov": 0.1}}
    )
    with (
        distributed.LocalCluster(n_workers=0, processes=True, **LOCAL) as cluster,
        worker(cluster.scheduler_address),
    ):
        found = osadapter.run(tables, scheduler=cluster.scheduler_address)
    assert [line.file for line in found.model.replaced] == ["pier.py"]
