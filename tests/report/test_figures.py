"""What is drawn, against closed forms and against the samples themselves."""

import re
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.patches import StepPatch
from studies import NORMAL, function_study, oscillator_study

import osadapter
from osadapter.core.problem import History, Layout
from osadapter.display.pf_curves import pf_in_time
from osadapter.report.figures.histories import running_peak
from osadapter.report.figures.outlines import outlines_of, view_of
from osadapter.report.figures.shading import BOUNDED, COLOURS, EDGES
from osadapter.results.plots.structure import Structure, structure_of
from osadapter.running.runs import Trace
from osadapter.study import periods
from osadapter.study.preparing import prepare
from osadapter.study.processes import Processes

STICK = """
def build(ops, p):
    ops.model('basic', '-ndm', 1, '-ndf', 1)
    ops.node(0, 0.0); ops.fix(0, 1)
    ops.uniaxialMaterial('Steel01', 1, 8e3, 8e5, 0.05)
    for n in (3, 1, 2):
        ops.node(n, 0.0, '-mass', p['m'] * 1e3)
    for n in (1, 2, 3):
        ops.element('zeroLength', n, n - 1, n, '-mat', 1, '-dir', 1)
    ops.rayleigh(1.0, 0.0, 0.0, 0.0)
"""
# Upright along y, and weakest along z. Node 3 has no mass, and node 4 hangs on an arm.
CANTILEVER = """
def build(ops, p):
    ops.model('basic', '-ndm', 3, '-ndf', 6)
    ops.node(1, 0., 0., 0.); ops.node(3, 0., 2., 0.); ops.node(4, 0., 5., 0.)
    ops.node(2, 0., 4., 0., '-mass', p['m'], 0., p['m'], 0., 0., 0.)
    ops.fix(1, 1, 1, 1, 1, 1, 1); ops.rigidLink('beam', 2, 4)
    ops.geomTransf('Linear', 1, 0., 0., 1.)
    for tag, ends in ((1, (1, 3)), (2, (3, 2))):
        ops.element('elasticBeamColumn', tag, *ends, 1., 1e4, 4e3, 1., 0.1, 0.4, 1)
"""


def study_of(folder, script, **tables):
    study = oscillator_study(folder)
    (folder / "oscillator.py").write_text(script)
    return study | tables


@pytest.fixture(scope="module")
def stick(tmp_path_factory):
    """Three equal storeys that yield, and sometimes collapse."""
    folder = tmp_path_factory.mktemp("stick")
    study = study_of(
        folder,
        STICK,
        variables={"m": {"distribution": "lognormal", "mean": 1, "cov": 0.15}},
        responses={
            "d": {"quantity": "drift", "nodes": [0, 1, 2, 3], "dof": 1, "height": 3.0},
            "shear": {"quantity": "force", "element": 1, "unit": "N"},
        },
        limits={"d": {"response": "d", "max": 0.005}},
        analysis={"method": "monte-carlo", "samples": 60, "dt": 0.002},
    )
    study["analysis"]["collapse"] = {"response": "d_1", "max": 0.0055}
    result = osadapter.run(study, folder / "out", backend="opensees", workers=1)
    return result, result.figures(), (folder / "out/report.html").read_text("utf-8")


def titled(figures, start):
    (found,) = (figure for title, figure in figures.items() if title.startswith(start))
    return found


def line(axes, label):
    return next(one for one in axes.lines if one.get_label() == label).get_xydata()


def test_a_stick_is_a_schematic_with_the_mode_of_a_shear_building(stick):
    result, figures, _ = stick
    assert next(iter(figures)).startswith("A schematic of the model")
    structure = result._result.plots.structure
    assert structure.at([0, 1, 2, 3])[:, 1].tolist() == [0, 1, 2, 3]
    shape = np.sin(np.pi * np.arange(4) / 7)
    assert structure.mode[[structure.rows[n] for n in range(4)], 0] == pytest.approx(
        shape / shape[3]
    )


def test_storeys_take_the_colour_of_their_pf(stick):
    result, figures, _ = stick
    axes = titled(figures, "A schematic").axes[0]
    bars = next(one for one in axes.collections if isinstance(one, PolyCollection))
    upwards = np.argsort([path.vertices[:, 1].min() for path in bars.get_paths()])
    pf = result.limits["d_1"].pf
    assert 0 < pf < 1
    assert to_hex(bars.get_facecolor()[upwards[0]]) == COLOURS[sum(pf >= edge for edge in EDGES)]
    assert f"d_1: {pf:.3g}" in [text.get_text() for text in axes.texts]


def test_a_limit_that_no_sample_exceeds_is_a_bound_and_not_a_colour_of_the_scale(tmp_path):
    overrides = {"limits.u.max": 0.5, "analysis.samples": 3, "analysis.dt": 0.01}
    result = osadapter.run(oscillator_study(tmp_path), overrides=overrides, backend="opensees")
    figures = result.figures()
    axes = titled(figures, "A schematic").axes[0]
    (dot,) = (one for one in axes.collections if isinstance(one, PathCollection))
    assert to_hex(dot.get_facecolor()[0]) == BOUNDED
    assert f"u: < {1 - 0.025 ** (1 / 3):.3g}" in [text.get_text() for text in axes.texts]
    # Three samples make no distribution, and an elastic spring no loop.
    assert not any(title.startswith(("Demand", "Convergence", "Force")) for title in figures)


@pytest.mark.parametrize("with_opensees", [True, False])
def test_the_mode_of_a_cantilever_in_space(tmp_path, monkeypatch, with_opensees):
    monkeypatch.setattr(Processes, "loads_opensees", with_opensees)
    study = osadapter.load_study(study_of(tmp_path, CANTILEVER), {"responses.u.node": 2})
    with Processes(workers=1) as processes:
        case = prepare(study, processes)
        period = periods.first_periods(processes, case.program, case.means)[0]
        found = structure_of(case, periods.first_mode(processes, case.program, case.means, period))
    assert (found.axes, found.layout.ties) == ((2, 0, 1), ((2, 4),))
    assert sorted(found.layout.fixed[1]) == [1, 2, 3, 4, 5, 6]
    # Under a load at the tip: x²(3L − x) / 2L³, and beyond it a slope of 3 / 2L.
    sway = np.array([0, 5 / 16, 1, 1 + 3 / 8])
    moves = found.mode[[found.rows[n] for n in (1, 3, 2, 4)]]
    assert moves == pytest.approx(np.outer(sway / sway[-1], (1, 0, 0)), abs=1e-6)


def test_the_mode_of_a_fine_mesh_with_one_mass(tmp_path):
    script = """def build(ops, p):
    ops.model('basic', '-ndm', 2, '-ndf', 3); ops.geomTransf('Linear', 1)
    ops.node(0, 0., 0.); ops.fix(0, 1, 1, 1)
    for n in range(1, 81):
        ops.node(n, 0., n / 8); ops.element('elasticBeamColumn', n, n - 1, n, 1., 1e5, .1, 1)
    ops.mass(80, p['m'], 0., 0.)
    """
    with Processes(workers=1) as processes:
        case = prepare(osadapter.load_study(study_of(tmp_path, script)), processes)
        period = 2 * np.pi * np.sqrt(10**3 / (3 * 1e4))
        mode = periods.first_mode(processes, case.program, case.means, period)
    x = np.arange(81) / 80
    assert [mode[n][0] / mode[80][0] for n in range(81)] == pytest.approx(
        x**2 * (3 - x) / 2, abs=1e-5
    )


def test_the_distribution_holds_every_sample_and_names_the_collapsed(stick):
    result, figures, page = stick
    table, axes = result.sample_table, titled(figures, "Demand against").axes[0]
    standing, collapsed = 100 * table["d_1"][table["status"] == "ok"], result.evaluations.collapsed
    within, whole = (one.get_data() for one in axes.patches if isinstance(one, StepPatch))
    assert whole.values * 0.6 == pytest.approx(np.histogram(standing, whole.edges)[0])
    assert within.values.sum() == pytest.approx(100 * (1 - result.limits["d_1"].pf))
    assert collapsed > 0
    assert axes.patches[-1].get_height() + whole.values.sum() == pytest.approx(100)
    assert f"Of these, {collapsed} collapsed." in page
    assert axes.get_xlabel() == "Peak of d_1 (%)"
    assert line(axes, "limit")[0, 0] == pytest.approx(0.5)


def test_the_profile_and_the_convergence_follow_from_the_samples(stick):
    result, figures, _ = stick
    table = result.sample_table
    peaks = table[["d_1", "d_2", "d_3"]].where(table["status"] == "ok", np.inf)
    median = line(titled(figures, "Profiles").axes[0], "median")
    assert median[::3, 0] == pytest.approx(100 * np.sort(peaks, axis=0)[29])
    counts, pf = line(titled(figures, "Convergence").axes[0], "share that exceed any limit").T
    exceeds = (peaks > 0.005).any(axis=1)
    assert pf == pytest.approx([exceeds[: int(count)].mean() for count in counts])
    assert (counts[-1], pf[-1]) == (60, result.system.pf)


def test_the_loop_lies_on_the_bilinear_law_in_kilonewtons(stick):
    axes = titled(stick[1], "Force against deformation of element 1").axes[0]
    deformation, force = axes.lines[0].get_xydata().T
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Deformation (model's units)", "Force (kN)")
    assert np.abs(force - 0.05 * 800 * deformation).max() == pytest.approx(0.95 * 8)


def test_the_loop_is_of_the_sample_that_is_worst_for_its_device(tmp_path):
    responses = {
        "stretch": {"quantity": "deformation", "element": 1},
        "shear": {"quantity": "force", "element": 1},
    }
    limits = {"shear": {"response": "shear", "max": "cap"}}
    study = study_of(tmp_path, STICK, responses=responses, limits=limits)
    study["variables"]["cap"] = {"distribution": "lognormal", "mean": 8e3, "cov": 0.5}
    result = osadapter.run(study, backend="native")
    table, axes = result.sample_table, titled(result.figures(), "Force against").axes[0]
    assert (table["cap"] - table["shear"]).idxmin() != table["shear"].idxmax()
    reached = np.abs(axes.lines[0].get_xdata()).max()
    assert reached == pytest.approx(table["stretch"].max(), rel=0.002)


def test_the_spectrum_is_that_of_a_sine_at_resonance(stick):
    result, figures, _ = stick
    axes = titled(figures, "Response spectrum").axes[0]
    period, sa = line(axes, "direction 1").T
    built_up = (1 - np.exp(-0.05 * 2 * np.pi * 4)) / (2 * 0.05)  # in four cycles
    assert np.interp(0.5, period, sa) == pytest.approx(built_up / 9.80665, rel=0.05)
    assert axes.lines[-1].get_xdata()[0] == result.model.periods[0]


def test_point_estimates_are_not_drawn_as_a_random_sample(tmp_path):
    study = function_study(tmp_path, "return {'g': 1 + p['x']}", method="fourth-moment", points=21)
    study |= {"variables": {"x": NORMAL}}
    checked = osadapter.run(study, overrides={"analysis.samples": 500}).figures()
    assert "Demand against its limit, in the 500 samples of the check" in checked
    assert not osadapter.run(study, overrides={"analysis.verify": False}).figures()


def test_a_coarse_pf_in_time_has_no_slopes(stick):
    whole = stick[0]._result
    limits = {
        n: v.model_copy(update={"pf_t": v.pf_t[::25]}) for n, v in whole.findings.limits.items()
    }
    coarse = replace(
        whole,
        account=whole.account.model_copy(update={"time": whole.account.time[::25]}),
        findings=whole.findings.model_copy(update={"limits": limits}),
    )
    ((caption, figure),) = pf_in_time(coarse)
    assert "known every 0.5" in caption
    assert {one.get_linestyle() for one in figure.axes[0].lines} == {"None"}
    (box,) = figure.axes[0].collections[0].get_paths()
    fine = np.column_stack([whole.account.time, whole.findings.limits["d_1"].pf_t])
    assert not np.diff(box.vertices, axis=0).all(axis=1).any()
    assert box.vertices[:, 1].max() == fine[-1, 1]


def test_a_running_peak_rises_where_the_history_does_and_keeps_a_crest_that_was_thinned_out():
    history = History(np.arange(5.0), np.array([[0.0, -2.0, 1.0, 1.0, 0.0]]))
    peak = running_peak(Trace(history, np.array([[0.0, 2.0, 3.0]])), 0, np.array([0.0, 2.0, 4.0]))
    assert np.interp([1, 2, 3.9], *peak.T).tolist() == [2, 2, 2]
    assert peak[-1].tolist() == [4, 3]


def test_solids_show_their_outer_faces_and_a_quad_its_rim():
    corners = [(x, y, z) for z in (0, 1, 2) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
    elements = {1: tuple(range(8)), 2: tuple(range(4, 12)), 3: (0, 2, 1, 3), 4: (0, 0), 5: (0, 8)}
    layout, places = (
        Layout(dict(enumerate(corners)), elements, frozenset()),
        np.array(corners, float),
    )
    found = outlines_of(Structure(layout, {n: n for n in range(12)}, places, (0, 1, 2), None, {}))
    assert (len(found.outer_faces()), list(found.points), list(found.lines)) == (10 + 1, [4], [5])
    assert np.abs(np.diff(places[found.faces[3][0]], axis=0)).sum(axis=1).tolist() == [1, 1, 1]
    assert np.linalg.det(view_of(places)) == pytest.approx(1)  # no mirror image


def test_a_figure_that_fails_is_named_and_the_result_is_kept(stick, tmp_path):
    whole = stick[0]._result
    broken = replace(whole.plots.structure, places=np.zeros((0, 2)))
    result = osadapter.Result(
        replace(whole, plots=replace(whole.plots, structure=broken, loop=None))
    )
    result.write(tmp_path)
    page = (tmp_path / "report.html").read_text("utf-8")
    assert re.search(r"The model could not be drawn \(\w+Error", page)
    assert "Demand against its limit" in page
    assert osadapter.load_result(tmp_path) == stick[0]


def test_of_two_members_in_a_storey_the_profile_takes_the_larger(tmp_path):
    stiffer = """
    ops.uniaxialMaterial('Elastic', 2, 4e6)
    for n in (1, 2, 3):
        ops.element('zeroLength', 10 + n, n - 1, n, '-mat', 2, '-dir', 1)
"""
    forces = {"f": {"quantity": "force", "element": [1, 2, 3, 11, 12, 13]}}
    study = study_of(tmp_path, STICK + stiffer, responses=forces, limits={})
    study["analysis"] |= {"samples": 21, "dt": 0.01}
    result = osadapter.run(study, backend="opensees")
    median = line(titled(result.figures(), "Profiles").axes[0], "median")
    assert median[::3, 0] == pytest.approx(result.sample_table[["f_11", "f_12", "f_13"]].median())
