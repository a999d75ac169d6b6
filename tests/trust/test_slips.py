import re

import pytest
from studies import oscillator_study

import osadapter

NOISE = {"process": "white-noise", "intensity": 1, "duration": 1}
CAP = {"distribution": "lognormal", "mean": 60, "cov": 0.1}
SLIPS = {
    "no stiffness": ("ops.fix(0, 1)", "ops.mass(0, 1.0)", {}, "can move without stiffness"),
    "tonnes": ("p['m']", "1e-6 * p['m']", {"analysis.dt": 0.02}, "0.0005 s is implausible"),
    "millimetres": ("ops.node(1, 0.0", "ops.node(1, 3e3", {}, "3000 units across"),
    "lost damping": ("'-dir', 1)", "'-dir', 1); ops.rayleigh(0., 0., .01, 0.)", {}, "doRayleigh"),
    "a support": ("", "", {"responses.u.node": 0}, "u is zero in every sample"),
    "a limit in mm": ("", "", {"limits.u.max": 60}, "against a limit of 60"),
    "a named limit in mm": ("", "", {"limits.u.max": "cap", "variables.cap": CAP}, "limit of 60"),
    "a group's limit": ("", "", {"responses.u.node": "all", "limits.u.max": 60}, "limit of 60"),
    "a lower limit": ("", "", {"limits.u": {"response": "u", "min": -60}}, "limit of 60"),
    "a label in mm": ("", "", {"responses.u.unit": "mm"}, "labelled 'mm', but .* taken as m "),
    "a label in g": ("", "", {"responses.u.unit": "(G)"}, "1 g is 9.807 m/s²"),
    "a label in gal": ("", "", {"responses.u.unit": "Gal"}, "labelled 'Gal'"),
    "a label in cm/s²": ("", "", {"responses.u.unit": "cm/s²"}, "labelled 'cm/s²'"),
    "a label in %": ("", "", {"responses.u.unit": "%"}, "does not give per cent"),
    "gal": ("", "", {"excitation.pga": 220}, "peaks at 220 g"),
    "per cent": ("", "", {"variables.m.cov": 5}, "is 500%"),
    "coarse noise": (
        "p['m']",
        "0.01 * p['m']",
        {"excitation": NOISE},
        "excitation.dt below 0.0025",
    ),
    "a misspelt name": ("", "", {"model.parameters.dampng": 1}, "'dampng' was not read"),
}


@pytest.mark.parametrize("backend", ["opensees", "native"])
@pytest.mark.parametrize("slip", SLIPS)
def test_a_likely_slip_is_warned_of(tmp_path, slip, backend):
    old, new, overrides, warning = SLIPS[slip]
    study, script = oscillator_study(tmp_path), tmp_path / "oscillator.py"
    script.write_text(script.read_text().replace(old, new))
    result = osadapter.run(study, backend=backend, overrides=overrides | {"analysis.samples": 2})
    assert re.search(warning, "\n".join(result.warnings))


@pytest.mark.parametrize("backend", ["opensees", "native"])
def test_a_sound_study_has_no_warning_and_gives_its_period(tmp_path, backend):
    study, script = oscillator_study(tmp_path), tmp_path / "oscillator.py"
    text = script.read_text().replace("ops.", "")
    script.write_text(f"# 单自由度\nfrom openseespy.opensees import *\n{text}", "utf-16")
    result = osadapter.run(
        study, backend=backend, overrides={"model.script": script, "responses.u.unit": "m"}
    )
    assert (result.warnings, result.model["periods"]) == ((), pytest.approx((0.5,)))


def test_a_name_with_two_meanings_is_refused(tmp_path):
    study = oscillator_study(tmp_path)
    with (tmp_path / "oscillator.py").open("a") as file:
        file.write("def capacities(p): return {'m': 0.1 * p['m']}")
    with pytest.raises(osadapter.InputError, match="'m' names both"):
        osadapter.run(study, overrides={"limits.u.max": "m"})
