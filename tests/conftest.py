import compileall
from pathlib import Path

import psutil
import pytest
from solving import Solvers

import osadapter

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "records"


def pytest_configure(config):
    """The tests start many hundreds of workers, and that takes much of their time."""
    if place := getattr(config, "workerinput", None):
        _keep_to_own_cores(int(place["workerid"].removeprefix("gw")), place["workercount"])
    else:  # where Python writes no bytecode, each worker would compile the package anew
        for package in (osadapter, osadapter.reliability):
            compileall.compile_dir(Path(package.__file__).parent, quiet=2)


def _keep_to_own_cores(number, count):
    """Else each test starts a worker for every core, though other tests are using those."""
    process = psutil.Process()
    if hasattr(process, "cpu_affinity") and len(cores := process.cpu_affinity()) >= count:
        process.cpu_affinity(cores[number::count])


@pytest.fixture(scope="session")
def records():
    """The folder of real records, which may not be passed on with the project."""
    if not RECORDS.is_dir():
        pytest.skip("the folder of real records is absent")
    return RECORDS


@pytest.fixture(scope="session")
def solvers(tmp_path_factory):
    with Solvers(tmp_path_factory.mktemp("solvers")) as both:
        yield both
