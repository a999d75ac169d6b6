"""A result in words and tables, the same for the terminal, the notebook and the report."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

Data = Mapping[str, Any]
_MOST_ROWS = 10
_SOLVERS = {"opensees": "OpenSees", "native": "the native solver", "function": "the function"}


@dataclass(frozen=True)
class Grid:
    title: str
    headings: list[str]
    rows: list[list[str]]


def number(value: Any, digits: int = 3) -> str:
    if value is None:
        return "-"
    if isinstance(value, list):
        return " to ".join(number(item, digits) for item in value)
    if isinstance(value, float):
        if 0.9995 <= value < 1:  # not rounded to a certainty
            return f"{value:.5f}" if value < 0.999995 else "> 0.99999"
        if 0 < value < 1e-20 and digits == 3:
            return "< 1e-20"
        tiny = 0 < abs(value) < 1e-3
        return f"{value:.{digits - 2}e}" if tiny else f"{value:.{digits}g}"
    return str(value)


def grid(
    title: str, first: str, entries: Data, columns: Mapping[str, str], digits: int = 3
) -> Grid:
    """A column for each dotted key of `columns` that some entry has."""

    def cell(entry: Any, key: str) -> Any:
        for part in key.split("."):
            entry = entry.get(part) if isinstance(entry, Mapping) else None
        return ("yes" if entry else "NO") if isinstance(entry, bool) else entry

    keys = [key for key in columns if any(cell(e, key) is not None for e in entries.values())]
    rows = [[name, *(number(cell(e, key), digits) for key in keys)] for name, e in entries.items()]
    return Grid(title, [first, *(columns[key] for key in keys)], rows if keys else [])


def worst_limits(data: Data, count: int = _MOST_ROWS) -> dict[str, Any]:
    """All limits in the study's order, or the likeliest of very many."""
    limits = data["limits"]
    if len(limits) <= count:
        return dict(limits)
    return dict(sorted(limits.items(), key=lambda item: -(item[1].get("pf") or 0))[:count])


def headline(data: Data) -> str:
    if data["error"]:
        return f"No answer. {data['error']}"
    if comparison := data.get("crosscheck"):
        return f"The two solvers agree within {comparison['tolerance']:.2%} on every response."
    system = data.get("system", {})
    check = system.get("check")
    if check and not check["agrees"] and system.get("pf") is not None:
        return (
            f"The probability that any limit is passed is {number(check['pf'])} by simulation "
            f"(95%: {number(check['ci'])}). The faster estimate does not agree with it."
        )
    if system.get("pf") == 0 and system.get("ci"):
        return (
            f"No sample passed a limit: the probability is below {number(system['ci'][1])} (95%)."
        )
    if "agrees" in system:
        return (
            f"The probability that any limit is passed is {number(system['pf'])} by direct count "
            f"(95%: {number(system['ci'])}), "
            f"and {number([system['lower'], system['upper']])} by the bounds."
        )
    if system.get("pf") is not None:
        trust = f" (95%: {number(system['ci'])})" if system.get("ci") else ""
        trust += f". Simulation agrees: {number(check['pf'])}" if check else ""
        return f"The probability that any limit is passed is {number(system['pf'])}{trust}."
    if system.get("lower") is not None:
        bounds = number([system["lower"], system["upper"]])
        return f"The probability that any limit is passed is {bounds}."
    return "The results are in the tables below."


def provenance(data: Data) -> list[str]:
    """Which solver ran, on how many samples, and why."""
    runs = [("Method " + data["method"], data), ("Check", data.get("verification"))]
    runs.append(("Screening", data.get("screening")))
    runs.append(("Compared with", data.get("crosscheck", {}).get("native")))
    lines = []
    for label, run in runs:
        if run and run["backend"]:
            count = run["evaluations"]
            step = f" at a step of {run['dt']:.3g} s" if run["dt"] else ""
            lines.append(
                f"{label}: {count['total']:,} samples ({count['computed']:,} computed, "
                f"{count['failed']:,} failed) on {_SOLVERS[run['backend']]}{step}, "
                f"because {run['backend_reason']}."
            )
    if any(motion["format"] == "synthetic" for motion in data["motions"]):
        lines.append("The ground motion is synthetic, not recorded.")
    return lines


_PF_COLUMNS = {
    "pf": "Pf",
    "beta": "β",
    "ci": "95% interval",
    "mean_time": "Mean time",
    "pf_range": "If failed runs safe",
    "check.pf": "Simulated",
    "check.ci": "95% interval",
    "check.agrees": "Agrees",
}


_BOUND_COLUMNS = {
    "lower": "Lower",
    "upper": "Upper",
    "pf": "Counted",
    "ci": "95% interval",
    "agrees": "Agree",
}


def case_label(case: Data, end: int | None = None) -> str:
    """A case of a sweep, by its keys up to `end`."""
    pairs = list(case.get("set", {}).items())[:end]
    return ", ".join(f"{key.split('.')[-1]} {value}" for key, value in pairs)


def answer_grids(data: Data) -> list[Grid]:
    limits, system = worst_limits(data), data.get("system")
    title = "Failure probabilities"
    if len(limits) < len(data["limits"]):
        title += f": the {len(limits)} likeliest of {len(data['limits'])} limits"
    whole = {"(any limit)": system} if system and len(limits) > 1 else {}
    cases = {case_label(case): case.get("system", {}) for case in data.get("sweep", ())}
    bounded = data["method"] == "bounds"
    groups = data.get("landmarks", {}) | ({"(any limit)": system} if bounded else {})
    fits = {
        f"fragility.{k}": k.replace("_", " ").capitalize()
        for k in ("median", "dispersion", "annual_rate")
    }
    sobol = {
        f"{name}: {variable}": indices
        for name, entry in list((limits or data["responses"]).items())[:_MOST_ROWS]
        for variable, indices in entry.get("sobol", {}).items()
    }
    indices = {"first": "First order", "first_error": "±", "total": "Total", "total_error": "±"}
    designs = {
        "design.capacity": "Capacity",
        "design.ci": "95% interval",
        "check.design.capacity": "Simulated",
        "design.code_rule": "1.2 x peak at means",
    }
    compared = data.get("crosscheck", {}).get("responses", {})
    apart = sorted(compared.items(), key=lambda item: -(item[1]["difference"] or 0))[:_MOST_ROWS]
    solvers = {
        "opensees": "OpenSees",
        "native": "Native",
        "difference": "Difference",
        "agrees": "Agrees",
    }
    target = data["study"]["analysis"].get("target_beta")
    grids = [
        grid("Bounds on the failure of each group of members", "Group", groups, _BOUND_COLUMNS),
        grid("Sweep: any limit", "Case", cases, _BOUND_COLUMNS if bounded else _PF_COLUMNS),
        grid(title, "Limit", limits | ({} if bounded else whole), _PF_COLUMNS),
        grid("Lognormal fragility (intensity in g)", "Limit", limits, fits),
        grid("Sobol indices, with 95% errors", "Variable", sobol, indices),
        grid(f"Capacity for β = {target}", "Limit", limits, designs),
        grid("Peaks of the sample that differs most", "Response", dict(apart), solvers, 5),
    ]
    found = [one for one in grids if one.rows]
    return found or [one for one in [response_grid(data)] if one.rows]


def response_grid(data: Data) -> Grid:
    shown = {entry.get("response") for entry in worst_limits(data).values()}
    entries = {
        name: entry | {"unit": data["units"][name] or None}
        for i, (name, entry) in enumerate(data["responses"].items())
        if i < _MOST_ROWS or name in shown
    }
    keys = ("unit", "nominal", "mean", "std", "skewness", "kurtosis")
    return grid("Peak responses", "Response", entries, {key: key.title() for key in keys}, 4)


def detail_grids(data: Data) -> list[Grid]:
    parts = {"node": "Node", "leading": "P", "delta_lower": "ΔP_L", "delta_upper": "ΔP_U"}
    parts |= {"pf": "Counted", "ci": "95% interval", "share_of_worst": "Over the worst"}
    watched = {str(tag): data["nodes"][str(tag)] for tag in data.get("monitor", ())}
    cases = data.get("sweep", [data])
    sags = {case_label(case): case.get("vertical_displacement", {}) for case in cases}
    grids = [
        grid(
            "Nodes to monitor, the likeliest first", "Node", watched, {"x": "x", "y": "y"} | parts
        ),
        *(
            grid(
                f"Representative nodes: {case_label(c)}".strip(": "),
                "Group",
                c.get("landmarks", {}),
                parts,
            )
            for c in cases
        ),
        grid("Peak vertical displacement", "Case", sags, {"mean": "Mean", "max": "Largest"}),
        response_grid(data),
    ]
    for key, title in (
        ("formulas", "Pf by each moment formula (a dash: outside its range of validity)"),
        ("design_point", "The design point"),
        ("importance", "Importance factors, by the order of the variables"),
        ("variance_shares", "Each variable's share of the margin's variance"),
    ):
        entries = {name: e[key] for name, e in worst_limits(data).items() if e.get(key)}
        names = list(next(iter(entries.values()), ()))
        rows = [[name, *(number(entry[n]) for n in names)] for name, entry in entries.items()]
        grids.append(Grid(title, ["Limit", *names], rows))
    return [one for one in grids if one.rows and one not in answer_grids(data)]
