"""A method has one home: nothing else needs to know it."""

import ast
import json
import os
import re
import shutil
from pathlib import Path

import pytest
from scipy.stats import norm
from studies import command, function_study

import osadapter
from osadapter import models, reliability
from osadapter.core.study_table import Table
from osadapter.methods.registry import METHODS
from osadapter.methods.schema import _joined
from osadapter.results.findings import Findings
from osadapter.results.json_format import require_own_keys

PACKAGE = Path(osadapter.__file__).parent
EXAMPLE = Path(__file__).resolve().parents[2] / "docs/examples/mean_value.py"
STUDY = """
model.function = "model.py:margin"
variables.x = { distribution = "normal", mean = 0, std = 1 }
variables.y = { distribution = "normal", mean = 0, std = 1 }
limits.g = { response = "g", min = 0 }
analysis = { method = "Mean Value", offset = 0.25, points = 5, verify = true, samples = 400 }
"""


def test_a_method_is_one_new_file_and_one_line(tmp_path):
    copy = shutil.copytree(PACKAGE, tmp_path / "site/osadapter")
    for part in (models, reliability):
        home = Path(part.__file__).parent
        shutil.copytree(home, copy / home.name, dirs_exist_ok=True)
    shutil.copy(EXAMPLE, copy / "methods")
    registry = copy / "methods/registry.py"
    last = '    "two_solver:'
    registry.write_text(registry.read_text().replace(last, f'    "mean_value:MeanValue",\n{last}'))
    function_study(tmp_path, "return {'g': 5 + 3 * p['x'] - 4 * p['y']}")
    (tmp_path / "study.toml").write_text(STUDY)

    environment = os.environ | {"PYTHONPATH": str(copy.parent)}
    done = command("run", "study.toml", "--out", "out", cwd=tmp_path, env=environment)
    assert done.returncode == 0, done.stderr
    assert "Method mean-value gives 0.159, which agrees" in " ".join(done.stdout.split())
    assert re.search(r"Std +By method .*\n.*\ng .* 5 +0.159 ", done.stdout)
    assert "Method mean-value: 3 samples" in done.stdout

    result = json.loads((tmp_path / "out/result.json").read_text())
    limit = result["limits"]["g"]
    assert (limit["pf"], limit["margin_std"]) == pytest.approx((norm.cdf(-1), 5))
    assert (result["method"], result["study"]["analysis"]["offset"]) == ("mean-value", 0.25)
    assert result["warnings"] == [
        "analysis.points is not used, because it needs the method fourth-moment."
    ]

    report = (tmp_path / "out/report.html").read_text("utf-8")
    for text in ("The margin is taken as normal", "β of each limit", "<th>Std", "analysis.offset"):
        assert text in report
    with pytest.raises(osadapter.InputError, match="'mean-value' is from a later osadapter"):
        osadapter.load_result(tmp_path / "out")


@pytest.mark.parametrize("part", ["cli", "report", "results", "running", "study", "display"])
def test_no_other_part_names_a_method(part):
    for path in (PACKAGE / part).glob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text("utf-8")))
        named = {n.value for n in nodes if isinstance(n, ast.Constant)} & METHODS.keys()
        assert named <= {"auto"}, path  # which is a backend too


def test_a_name_that_is_taken_is_refused():
    class Keys(Table):
        points: int = 400

    class Found(Findings):
        seed: int

    with pytest.raises(TypeError, match="'points' is defined twice"):
        _joined("Keys", Table, [METHODS["fourth-moment"].analysis_keys, Keys])
    with pytest.raises(TypeError, match="has a key 'seed' already"):
        require_own_keys(Found)
