"""Measures of a pair, average Sa, and scaling to a spectrum, against SciPy's own oscillator."""

import numpy as np
import pytest
from scipy import signal

from osadapter import InputError
from osadapter.motions import (
    asce7_spectrum,
    ec8_spectrum,
    gb50011_spectrum,
    pair_spectrum,
    read_record,
    response_spectrum,
)
from osadapter.motions.excitation import Excitation
from osadapter.motions.shaking import GroundMotions

G, DT, T1 = 9.80665, 0.01, 0.8
PAIRS = [[f"{n}x.txt", f"{n}y.txt"] for n in range(4)]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    home, rng = tmp_path_factory.mktemp("pairs"), np.random.default_rng(4)
    for name in np.ravel(PAIRS):
        values = signal.lfilter([1], [1, -0.9], rng.normal(size=800)) * np.hanning(800)
        np.savetxt(home / name, values * rng.uniform(0.2, 0.6), header="acceleration (m/s2)")
    return home


def shaking(folder, pairs=True, **keys):
    records = PAIRS if pairs else [pair[0] for pair in PAIRS]
    table = Excitation(record=records, direction=[1, 2] if pairs else 1, dt=DT, **keys)
    return GroundMotions(table, folder, 1, first_period=lambda: T1)


def applied(motions):
    """(records, components, points) in g."""
    return motions.ground(np.arange(motions.count)) * motions.level / G


def pseudo_acceleration(ground, period):
    omega = 2 * np.pi / period
    oscillator = ([omega**2], [1, 0.1 * omega, omega**2])
    return np.array([signal.lsim(oscillator, a, np.arange(len(a)) * DT)[1] for a in ground])


def joined(histories, component):
    angles = np.radians(np.arange(180))
    peaks = np.abs(np.outer(np.cos(angles), histories[0]) + np.outer(np.sin(angles), histories[1]))
    peaks = peaks.max(axis=1)
    each = {"first": peaks[0], "geomean": np.sqrt(peaks[0] * peaks[90]), "rotd100": peaks.max()}
    return each.get(component, np.median(peaks))


@pytest.mark.parametrize("component", ["first", "geomean", "rotd50", "rotd100"])
def test_a_pair_is_scaled_by_its_component(folder, component):
    ground = applied(shaking(folder, sa=0.7, period="1.5 T1", component=component))[1]
    assert joined(pseudo_acceleration(ground, 1.2), component) == pytest.approx(0.7, rel=1e-4)
    ground = applied(shaking(folder, pga=0.3, component=component))[2]
    assert joined(ground, component) == pytest.approx(0.3, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "periods"),
    [
        ({}, np.linspace(0.16, 2.4, 100)),
        ({"period": 2}, np.linspace(0.4, 6, 100)),
        ({"periods": [0.1, "T1", "2*T1"]}, [0.1, 0.8, 1.6]),
    ],
)
def test_average_sa(folder, keys, periods):
    factor = shaking(folder, False, sa_avg=0.4, **keys).applied[0].factor
    spectrum = response_spectrum(read_record(folder / "0x.txt", dt=DT), periods).acceleration
    assert factor * np.prod(spectrum ** (1 / len(periods))) == pytest.approx(0.4 * G)


def test_rotd_of_a_real_pair(records):
    """The values, in g, are pyRotd 0.6.1's."""
    pair = (read_record(records / f"RSN1111_KOBE_NIS{n}.AT2") for n in ("000", "090"))
    found = pair_spectrum(*pair, [0.5, 1.0, 2.0, 5.0]).acceleration / G
    assert found == pytest.approx([2.1642, 0.358, 0.2205, 0.0465], rel=0.003)


@pytest.mark.parametrize(
    ("keys", "target", "component", "longest", "least"),
    [
        (
            {"spectrum": "asce7", "sds": 1.0, "sd1": 0.6, "tl": 8},
            lambda t: asce7_spectrum(t, 1.0, 0.6, 8),
            *("rotd100", 2, 0.9),
        ),
        (
            {"spectrum": "ec8", "ag": 0.3, "ground": "C"},
            lambda t: ec8_spectrum(t, 0.3, "C"),
            *("geomean", 2, 0.9),
        ),
        (
            {"spectrum": "gb50011", "tg": 0.9, "alpha_max": 0.9},
            lambda t: gb50011_spectrum(t, 0.9, 0.9),
            *("first", 1, 0.8),
        ),
    ],
    ids=["asce7", "ec8", "gb50011"],
)
def test_the_mean_spectrum_meets_the_codes_rule(folder, keys, target, component, longest, least):
    motions = shaking(folder, scale_to=keys)
    fit, ground = motions.scaling.fit, applied(motions)
    assert fit.between == pytest.approx((0.2 * T1, longest * T1))
    periods = np.array(fit.periods[15:115:11])
    mean = [
        np.mean([joined(pseudo_acceleration(a, t), component) for a in ground]) for t in periods
    ]
    assert fit.mean[15:115:11] == pytest.approx(mean, rel=1e-4)
    assert fit.target[15:115:11] == pytest.approx(target(periods))
    peaks = np.array([joined(a, component) for a in ground]) / target(1e-9)
    tightest = min(fit.ratio[0] / least, peaks.mean() if keys["spectrum"] == "ec8" else 9)
    assert tightest == pytest.approx(1) if fit.raised > 1 else tightest >= 1
    if keys["spectrum"] == "gb50011":
        assert peaks == pytest.approx(fit.raised)
    assert "few-records-for-code" in {warning.code for warning in motions.warnings}


def test_a_vertical_component_that_is_listed_first_does_not_set_the_factor(folder):
    table = Excitation(record=[PAIRS[0]], direction=[3, 1], dt=DT, pga=0.3)
    assert GroundMotions(table, folder, 1).applied[1].pga == pytest.approx(0.3 * G)


def test_large_factors_are_named(folder):
    peaks = [one.pga / G for one in shaking(folder, False).applied]
    (warning,) = shaking(folder, False, pga=4.01 * min(peaks)).warnings
    assert (warning.code, f"{np.argmin(peaks)}x.txt by 4.01" in warning) == (
        "large-scale-factor",
        1,
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"pga": 1, "component": "rotd100"}, "must list two horizontal directions"),
        ({"component": "geomean"}, "needs a measure"),
        ({"sa_avg": 1, "periods": ["T1", 0.5]}, "must rise, but are 0.8, 0.5"),
        ({"scale_to": {"spectrum": "gb50011"}}, "needs tg, alpha_max"),
        ({"scale_to": {"spectrum": "site.csv"}}, "needs a rule"),
        ({"pga": 1, "scale_to": {"spectrum": "ec8", "ag": 1, "ground": "A"}}, "scale to one of"),
    ],
)
def test_refusals(folder, keys, message):
    with pytest.raises((InputError, ValueError), match=message):
        shaking(folder, False, **keys)
