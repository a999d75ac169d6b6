import pickle
import re
from pathlib import Path

import pytest
from studies import function_study, oscillator_study

import osadapter
from osadapter import reliability
from osadapter.methods.schema import idle_keys
from osadapter.motions import read_record

ROOT = Path(__file__).resolve().parents[2]
TABLE = {"measure": "pga", "levels": [0.1, 0.2]}


@pytest.mark.parametrize(
    ("analysis", "idle"),
    [
        ({"method": "monte-carlo", "points": 7, "grid": 50}, ["points", "grid"]),
        ({"method": "monte-carlo", "verify": True}, ["verify"]),
        ({"method": "subset", "sampling": "sobol", "target_beta": 3}, ["target_beta"]),
        ({"method": "subset", "sampling": "sobol", "verify": False}, ["sampling"]),
        ({"method": "form", "samples": 500, "target_cov": 0.1}, []),
        ({"method": "form", "samples": 500, "verify": False}, ["samples"]),
        (
            {"order": 2, "opensees_runs": 60, "averaging": "modal"},
            ["order", "opensees_runs", "averaging"],
        ),
        ({"points": 5, "seed": 2, "dt": 0.01, "timeout": 9, "target_beta": 2}, []),
    ],
)
def test_the_keys_that_a_method_does_not_use(tmp_path, analysis, idle):
    study = osadapter.load_study(function_study(tmp_path, "return 1") | {"analysis": analysis})
    assert set(idle_keys(study)) == {f"analysis.{key}" for key in idle}


def test_a_table_or_key_of_another_method_is_warned_of(tmp_path):
    overrides = {"fragility": TABLE, "analysis.formula": "pearson"}
    result = osadapter.run(oscillator_study(tmp_path), overrides=overrides)
    assert [(one.code, one.text) for one in result.coded_warnings] == [
        ("key-not-used", text) for text in result.warnings
    ]
    assert result.warnings == (
        "analysis.formula is not used, because it needs the method fourth-moment.",
        "[fragility] is not used, because it needs the method fragility.",
    )


def test_the_study_of_a_result_runs_again_without_a_warning(tmp_path):
    first = osadapter.run(function_study(tmp_path, "return {'g': p['x']}"))
    again = osadapter.run(first.to_dict()["study"])
    assert (again.warnings, again.limits) == ((), first.limits)


def test_a_code_comes_through_a_worker_and_a_reader(tmp_path):
    study, script = oscillator_study(tmp_path), tmp_path / "oscillator.py"
    script.write_text(script.read_text() + "    ops.rayleigh(0., 0., .01, 0.)\n")
    result = osadapter.run(study, overrides={"excitation.units": "gal"})
    codes = {one["code"] for one in result.to_dict()["coded_warnings"]}
    assert codes >= {"damping-reaches-nothing", "record-implausible"}
    (warning,) = pickle.loads(
        pickle.dumps(read_record(tmp_path / "sine.txt", "gal", 0.02))
    ).warnings
    assert (warning.code, warning[:19]) == ("record-implausible", "sine.txt: a peak of")


def test_every_code_is_in_the_manual_and_none_is_lost():
    folders = {Path(osadapter.__file__).parent, Path(reliability.__file__).parent}
    source = "".join(path.read_text("utf-8") for one in folders for path in one.rglob("*.py"))
    given = set(re.findall(r'(?:Caution|warned)\(\s*"([a-z-]+)"', source))
    page = (ROOT / "docs/warnings.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (`.*?) \|", page)
    assert given == set(re.findall(r"`([a-z-]+)`", " ".join(rows)))
    assert given >= set((ROOT / "tests/compatibility/warning-codes.txt").read_text().split())
