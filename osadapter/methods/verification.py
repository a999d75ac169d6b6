"""Checking an approximation by simulation."""

from ..reliability import reliability_index
from ..running.backends import Backends
from ..running.ledger import Ledger
from .answer import Answer, Entry, listed
from .simulation import DEFAULT_SAMPLES, simulate

BETA_TOLERANCE = 0.2
PF_TOLERANCE = 0.05
_WIDEST = 4  # the ratio of an interval's ends; it takes about ten failures
_CHEAP_SECONDS = 30
_FEWEST_SAMPLES = 1000
UNCHECKED = (
    "This estimate was not checked by simulation, and can be ten times off or more. Set "
    "analysis.verify = true to check it."
)
_STAGE = "Checking by simulation"


def agrees(pf: float, interval: tuple[float, float]) -> bool:
    """Within 0.2 in β, or 5% in Pf, of the nearest end of the simulation's 95% interval."""
    nearest = min(max(pf, interval[0]), interval[1])
    if abs(pf - nearest) <= PF_TOLERANCE * nearest:
        return True
    return bool(abs(reliability_index(pf) - reliability_index(nearest)) <= BETA_TOLERANCE)


def verify(answer: Answer, backends: Backends) -> Answer | None:
    """Add a `check` to each limit, if that is asked for or cheap, and return the simulation."""
    analysis = backends.case.study.analysis
    if analysis.verify is False or not answer.limits:
        return None
    count = analysis.samples or DEFAULT_SAMPLES

    def work(ledger: Ledger) -> Answer:
        return simulate(ledger, count)

    done = None
    if not backends.refusal:
        affordable = int(_CHEAP_SECONDS / backends.native_seconds())
        if not analysis.samples:
            count = min(count, max(affordable // 100 * 100, _FEWEST_SAMPLES))
        if analysis.verify or count <= max(affordable, _FEWEST_SAMPLES * (affordable > 300)):
            done = backends.on_native(work, _STAGE, count)
    if done is None and analysis.verify:
        done = backends.simulate(work, _STAGE, count, large=False)
    if done is None:
        return None
    simulation, ledger = done
    answer.warnings += [f"In the check by simulation: {text}" for text in simulation.warnings]
    if simulation.error:
        answer.warnings.append("The check by simulation gave no number: every analysis failed.")
        return None
    answer.more["verification"] = ledger.summary()
    for name, entry in answer.limits.items():
        answer.warnings += _compare(name, entry, simulation.limits[name])
    system_warnings = _compare("any limit", answer.system, simulation.system)
    answer.warnings += system_warnings if len(answer.limits) > 1 else []
    checks = {name: entry["check"] for name, entry in answer.limits.items()}
    if weak := [n for n, check in checks.items() if check["agrees"] and not check["conclusive"]]:
        answer.warnings.append(
            f"Too few simulated samples exceeded {listed(weak)} to confirm the estimate. Only the "
            "simulation's interval is borne out; the figure is an extrapolation."
        )
    return simulation


def _compare(name: str, entry: Entry, simulated: Entry) -> list[str]:
    pf, (low, high) = entry.get("pf"), simulated["ci"]
    check: Entry = {
        key: simulated[key] for key in ("pf", "ci", "pf_t", "design") if key in simulated
    }
    check["conclusive"] = high <= _WIDEST * low
    entry["check"] = check | {"agrees": None if pf is None else agrees(pf, (low, high))}
    if pf is None or entry["check"]["agrees"]:
        return []
    return [
        f"{name}: the estimate, Pf = {pf:.3g}, disagrees with the simulation, "
        f"{simulated['pf']:.3g} (95%: {low:.3g} to {high:.3g}). Use the simulation."
    ]
