import numpy as np
import pytest
from osadapter.reliability import (
    Flag,
    FlagSystem,
    Oscillator,
    governing_mode,
    phase_space_passage,
    small_probability,
)
from pytest import approx
from scipy import integrate, linalg, signal
from self_centering import RELIABILITY, TIMES

LINK = np.array([[1.0, -1], [-1, 1]])
FLAG = Flag(np.array([1.0, 0]), 1.0, 0.1, 0.5, 0.5)
SECONDS = np.arange(101.0)


def system(k2=12.57, flags=(FLAG,)):
    damping = np.diag([0.000763, 0]) + 0.0763 * LINK
    return FlagSystem(np.diag([1, 1.16]), damping, k2 * LINK, np.ones(2), flags)


def soil(intensity):
    return lambda w: intensity / np.pi * (1e4 + 100 * w**2) / ((100 - w**2) ** 2 + 100 * w**2)


def white(omega):
    return 1 / np.pi


def papers_case(intensity, limit, time=SECONDS, **more):
    mode = governing_mode(system(), soil(intensity), FLAG.row, time[-1])
    reach = mode.displacement(limit)
    return phase_space_passage(mode.oscillator, soil(intensity), reach, time, **more)


@pytest.mark.parametrize("case", RELIABILITY)
def test_the_reference(case):
    found = papers_case(*case)
    assert found.reliability[list(TIMES)] == approx(RELIABILITY[case], abs=0.01)
    assert found.is_resolved and found.colour < 0.02


def test_it_converges_with_the_grid_and_its_error_says_how_far():
    oscillator, time = Oscillator(2 * np.pi, 0.05), np.linspace(0, 20, 11)
    *coarse, finest = (
        phase_space_passage(oscillator, white, 0.98, time, grid=grid) for grid in (40, 60, 90, 180)
    )
    errors = np.array([abs(one.pf[-1] - finest.pf[-1]) for one in coarse])
    assert (errors[:-1] / errors[1:] > 1.5**2).all()
    assert all(error < one.pf_error for error, one in zip(errors[1:], coarse[1:], strict=True))
    assert not coarse[0].is_resolved


def test_a_linear_oscillator_near_one_in_ten_thousand():
    """Against subset simulation of its exact response to 2,000 impulses."""
    omega, damping, step, limit = 2 * np.pi, 0.05, 0.005, 0.96
    t, damped = np.arange(2000) * step, omega * np.sqrt(1 - damping**2)
    impulse = np.exp(-damping * omega * t) * np.sin(damped * t) / damped * np.sqrt(2 * step)

    def margin(noise):
        return limit - np.abs(signal.fftconvolve(noise, impulse[None], axes=1)[:, :2000]).max(1)

    simulated = small_probability(margin, 2000, 3000)[0]
    found = phase_space_passage(Oscillator(omega, damping), white, limit, np.array([0, 10.0]))
    assert 5e-5 < found.pf[-1] < 2e-4
    assert found.pf[-1] == approx(simulated.pf, rel=0.2)


def test_the_density_and_the_mean_time_are_those_of_the_curve():
    short, long = (papers_case(0.01, 2.0, np.linspace(0, end, 3001), grid=40) for end in (30, 1500))
    assert integrate.simpson(short.density, x=short.time) == approx(short.pf[-1], rel=0.01)
    assert integrate.simpson(long.density, x=long.time) == approx(1, rel=0.01)
    assert short.mean_time == approx(integrate.simpson(long.reliability, x=long.time), rel=0.02)


@pytest.mark.parametrize("envelope", [None, lambda t: np.exp(-t / 30)])
def test_the_surface_holds_the_start_from_rest(envelope):
    found = papers_case(0.02, 2.0, envelope=envelope)
    y, v, surface = found.from_each_start()
    middle = slice(len(y) // 2 - 1, len(y) // 2 + 1)
    assert surface[middle, middle].mean() == approx(found.reliability[-1], abs=0.002)
    assert surface[-1, v > 0.6].max() < 1e-3 < surface[-1, (v < 0) & (v > -0.2)].min()


def test_an_envelope_that_is_late_and_halved_is_a_weaker_and_shorter_noise():
    late = papers_case(0.04, 2.0, envelope=lambda t: 0.5 * (t > 50))
    assert late.reliability[[50, 70, 100]] == approx([1, *RELIABILITY[0.01, 2.0][1:3]], abs=0.01)
    assert late.mean_time == np.inf


def test_a_flag_that_fails_before_it_yields_is_a_linear_spring():
    flag, linear = (Oscillator(1, 0.1, 0.1, 0.8, 5.0), Oscillator(1, 0.1))
    one, other = (phase_space_passage(own, white, 5.0, SECONDS) for own in (flag, linear))
    assert one.pf == approx(other.pf, abs=1e-3)


def test_a_light_mass_leaves_the_flag_in_series_with_the_link():
    light = FlagSystem(np.diag([1e-9, 2.0]), 0 * LINK, 3 * LINK, np.ones(2), (FLAG,))
    mode = governing_mode(light, white, np.array([0, 1.0]), 10)
    elastic, yielded = 1 / (1 + 1 / 3), 1 / (10 + 1 / 3)
    found = mode.oscillator
    assert (found.omega**2, found.alpha) == approx((elastic / 2, yielded / elastic))
    assert (found.yield_displacement, mode.gain) == approx((0.5 / elastic, 1))
    in_flag = governing_mode(light, white, FLAG.row, 10)
    assert in_flag.displacement(2.0) == approx(elastic * (2.0 + (0.5 + 0.1 * 1.5) / 3))


def test_a_dashpot_on_a_flexible_brace_has_the_variance_of_the_whole_system():
    mass, stiffness = np.diag([1, 0.01]), np.diag([39.44, 20.0])
    braced = FlagSystem(mass, 3 * LINK + 0.25 * mass, stiffness, np.ones(2))
    forces = -np.linalg.solve(mass, np.hstack([stiffness, braced.damping]))
    load = np.array([0, 0, 1, 1.0])
    exact = linalg.solve_continuous_lyapunov(
        np.vstack([np.eye(2, 4, 2), forces]), -2 * np.outer(load, load)
    )
    mode = governing_mode(braced, white, FLAG.row, 1e4)
    one = mode.oscillator
    assert one.participation**2 / (2 * one.damping * one.omega**3) == approx(exact[0, 0], rel=0.1)
    assert mode.coupling > 0.1


@pytest.mark.parametrize("ratio", [0, 0.95, 1, 2.5])
def test_one_mass_is_its_own_oscillator_at_any_damping(ratio):
    one = np.eye(1)
    mode = governing_mode(FlagSystem(one, 2 * ratio * one, one, one[0]), white, one[0], 20)
    assert vars(mode.oscillator) == approx(vars(Oscillator(1.0, ratio)), rel=1e-5)


def test_like_flags_side_by_side_are_one():
    halves = (Flag(FLAG.row, 0.25, 0.4, 0.5, 0.5), Flag(-FLAG.row, 0.75, 0.0, 0.5, 0.5))
    one, other = (governing_mode(system(flags=f), white, FLAG.row, 9) for f in (halves, (FLAG,)))
    assert vars(one.oscillator) == approx(vars(other.oscillator))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: Oscillator(1, -0.1), "no negative damping"),
        (lambda: phase_space_passage(Oscillator(1, 0), white, 0, SECONDS), "positive limit"),
        (lambda: phase_space_passage(Oscillator(1, 0), white, 1, SECONDS + 1), "rise from 0"),
        (lambda: phase_space_passage(Oscillator(1, 0), lambda w: 0, 1, SECONDS), "density"),
        (lambda: papers_case(0.01, 1, grid=5), "grid takes"),
        (lambda: governing_mode(system(flags=()), white, FLAG.row, 1), "mechanism"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
