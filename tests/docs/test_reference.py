import json
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
WRITER = runpy.run_path(str(ROOT / ".ci/write_reference.py"))


def test_the_reference_is_current():
    """It cannot be written while a public name lacks a docstring."""
    assert WRITER["page"]() == WRITER["PAGE"].read_text("utf-8"), "run .ci/write_reference.py"


def test_the_page_of_warnings_gives_the_report_s_advice():
    writer = runpy.run_path(str(ROOT / ".ci/write_advice.py"))
    assert writer["page"]() == writer["PAGE"].read_text("utf-8"), "run .ci/write_advice.py"


def test_a_name_without_a_docstring_is_refused(monkeypatch, tmp_path):
    (tmp_path / "bare.py").write_text('class Bare:\n    """A class."""\n    def one(self): ...\n')
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(WRITER["MODULES"], "bare", ["Bare"])
    with pytest.raises(ValueError, match=r"Bare\.one is public, and has no docstring"):
        WRITER["page"]()


def test_every_released_name_is_in_it():
    entries = WRITER["PAGE"].read_text("utf-8").split("\n### `")
    by_name = {entry.partition("`")[0]: entry for entry in entries}
    for released in json.loads((ROOT / "tests/compatibility/surface.json").read_text())["python"]:
        name, _, member = released.partition(":")[2].partition(".")
        assert member in by_name[name], released
