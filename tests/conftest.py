from pathlib import Path

import pytest

RECORDS = Path(__file__).resolve().parents[2] / "shared" / "records"


@pytest.fixture(scope="session")
def records():
    """The folder of real records, which may not be passed on with the project."""
    if not RECORDS.is_dir():
        pytest.skip("the folder of real records is absent")
    return RECORDS
