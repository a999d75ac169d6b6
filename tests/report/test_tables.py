import re
from pathlib import Path

import pytest
from studies import function_study

import osadapter
from osadapter.core.cautions import Caution
from osadapter.display.units import unit_of
from osadapter.report.warning_groups import advice, grouped

ROOT = Path(__file__).resolve().parents[2]
OLD = ROOT / "tests/compatibility/format-1"


def test_every_code_has_advice():
    rows = re.findall(r"(?m)^\| (`.*?) \|", (ROOT / "docs/warnings.md").read_text("utf-8"))
    assert set(advice()) == set(re.findall(r"`([a-z-]+)`", " ".join(rows)))
    assert all(heading and text.endswith(".") for heading, text in advice().values())


def test_warnings_are_grouped_by_kind_and_those_without_a_known_code_together():
    coded = [("time-step", "a"), ("", "b"), ("time-step", "c"), ("of-a-later-release", "d")]
    groups = grouped(Caution(*one) for one in coded)
    assert [(one.code, one.texts) for one in groups] == [
        ("time-step", ["a", "c"]),
        ("", ["b", "d"]),
    ]
    assert "analysis.dt" in groups[0].advice


def test_no_limit_is_missing_from_the_page_or_the_notebook(tmp_path):
    study = function_study(tmp_path, "return {f'r_{n}': p['x'] + n / 10 for n in range(1, 61)}")
    study["limits"] = {f"m_{n}": {"response": f"r_{n}", "min": 0} for n in range(1, 61)}
    study |= {"sweep": [{"analysis.seed": [2]}], "fragility": {"measure": "pga"}}
    result = osadapter.run(study, tmp_path / "out")
    for page in ((tmp_path / "out/report.html").read_text("utf-8"), result._repr_html_()):
        assert page.count(advice()["key-not-used"][1]) == 1
        for title, case in (("All 60 limits", result), ("Sweep: Pf of every", result.sweep[0])):
            table = page.rpartition(f"<caption>{title}")[2].partition("</table>")[0]
            found = {}
            for tags, pf in re.findall(r"<tr><td.*?>m_(.*?)</td><td>(.*?)</td>", table):
                for ends in (run.split("–") for run in tags.split(", ")):
                    found |= dict.fromkeys(range(int(ends[0]), int(ends[-1]) + 1), pf)
            counted = {n: case.limits[f"m_{n}"].pf for n in range(1, 61)}
            assert found == {n: f"{pf:.3g}" if pf else "&lt; 0.0881" for n, pf in counted.items()}


@pytest.mark.parametrize(
    ("label", "table", "shown"),
    [
        ("Pa", {}, ("MPa", 1e-6)),
        ("N·m", {}, ("kN m", 1e-3)),
        ("m", {}, ("mm", 1e3)),
        ("m", {"convert_to": "m"}, ("m", 1)),
        ("mN", {}, ("mN", 1)),
        ("", {"quantity": "stress"}, ("", 1)),
        ("", {"quantity": "drift"}, ("", 1)),
        ("", {"quantity": "drift", "height": "auto"}, ("%", 100)),
        ("%", {"quantity": "drift", "height": 3, "convert_to": "%"}, ("%", 1)),
    ],
)
def test_a_unit_is_changed_only_where_it_is_known(label, table, shown):
    stored = osadapter.load_result(OLD)._result.provenance
    study = stored.study.model_copy(update={"responses": {"r": table, "w": {"largest": ("r",)}}})
    known = stored.model_copy(update={"study": study, "units": {"r_1": label, "w": label}})
    assert unit_of(known, "r_1") == unit_of(known, "r") == unit_of(known, "w") == shown
