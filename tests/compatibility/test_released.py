"""What programs and stored files rely on. Add to the data beside this file; change none of it."""

import inspect
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path
from pkgutil import resolve_name

import numpy as np
import pytest
import typer

import osadapter
from osadapter.cli import app
from osadapter.core.problem import Extremes
from osadapter.running.store import Store

HERE = Path(__file__).parent
SURFACE = json.loads((HERE / "surface.json").read_text())


def test_python_names_keep_their_arguments_in_order():
    for name, released in SURFACE["python"].items():
        found = resolve_name(name)
        if released:
            assert list(inspect.signature(found).parameters)[: len(released)] == released, name


def test_study_keys_and_flags_remain():
    schema = osadapter.Study.model_json_schema()
    for table, keys in SURFACE["study"].items():
        assert set(keys) <= schema["$defs"].get(table, schema)["properties"].keys(), table
    commands = typer.main.get_command(app).commands
    for name, flags in SURFACE["commands"].items():
        assert set(flags) <= {flag for option in commands[name].params for flag in option.opts}


@pytest.fixture
def stored(tmp_path):
    folder = shutil.copytree(HERE / "format-1", tmp_path / "project")
    with closing(sqlite3.connect(folder / "samples.sqlite")) as database:
        database.executescript((folder / "samples.sql").read_text())
    return folder


def test_a_stored_result_opens_and_its_study_gives_it_again(stored):
    old = osadapter.load_result(stored)
    new = osadapter.run(stored / "study.toml")
    assert new.limits["g"]["pf_t"] == old.limits["g"]["pf_t"]
    assert new.sample_table["g"].tolist() == pytest.approx(old.sample_table["g"].tolist())
    assert new.study["analysis"].keys() >= old.study["analysis"].keys()
    assert repr(old).startswith("The probability that any limit is exceeded is 0.25")
    assert (old.limits["g"].pf, old.coded_warnings) == (0.25, ())
    assert old.to_dict() == json.loads((stored / "result.json").read_text())
    old.write(stored / "again")
    assert (stored / "again/samples.csv").read_text() == (stored / "samples.csv").read_text()


def test_stored_samples_open_whole(stored):
    old = osadapter.load_result(stored)
    table, times = old.sample_table, len(old.time)
    keys = [np.array([x, 0, 1], "<f8").tobytes() for x in table["x"]]
    found = Extremes.blank(len(keys), 1, times)
    with closing(Store(stored / "samples.sqlite")) as store:
        with store.transaction() as database:
            (fingerprint,) = database.execute("SELECT fingerprint FROM blocks").fetchone()
        kept = store.samples_of(fingerprint, (1, times), stored)
        kept.fill(found, np.arange(len(keys)), kept.places(keys))
    assert found.low[:, 0, -1].tolist() == table["g_min"].tolist()
    assert found.histories[0].values.tolist() == [[2, 0.5 + table["x"][0], 2]]


def test_a_later_result_is_refused(stored):
    (stored / "result.json").write_text('{"format": 99}')
    with pytest.raises(osadapter.InputError, match="format 99"):
        osadapter.load_result(stored)
