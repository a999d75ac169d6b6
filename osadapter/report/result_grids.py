"""A result's tables: those of the answer, and the details behind it."""

from typing import Any

from .content import MOST_ROWS, Data, case_label, worst_limits
from .formatting import Column, Grid, chance, grid, number


def _verdict(check: Data) -> str:
    return "unsure" if check["agrees"] and not check["conclusive"] else number(check["agrees"])


_PF: dict[str, Column] = {
    "pf": ("Pf", chance),
    "beta": "β",
    "ci": ("95% interval", chance),
    "mean_time": "Mean time (s)",
    "pf_range": ("If failed runs safe", lambda ends: chance(ends[0])),
    "check.pf": ("Simulated", chance),
    "check.ci": ("95% interval", chance),
    "check": ("Agrees", _verdict),
}
_COUNTED: dict[str, Column] = {"pf": ("Counted", chance), "ci": ("95% interval", chance)}
_BOUNDS = {"lower": ("Lower", chance), "upper": ("Upper", chance), **_COUNTED, "agrees": "Agree"}
_FITS: dict[str, Column] = {
    "fragility.median": "Median (g)",
    "fragility.dispersion": "Dispersion",
    "fragility.annual_rate": "Annual rate",
}
_SOBOL = {"first": "First order", "first_error": "±", "total": "Total", "total_error": "±"}
_DESIGN = {
    "design.capacity": "Capacity",
    "design.ci": "95% interval",
    "check.design.capacity": "Simulated",
    "design.code_rule": "1.2 x peak at means",
}
_SOLVERS: dict[str, Column] = {
    "opensees": "OpenSees",
    "native": "Native",
    "difference": ("Difference", "{:.3%}".format),
    "agrees": "Agrees",
}
_PARTS: dict[str, Column] = {
    "node": "Node",
    "leading": ("P", chance),
    "delta_lower": ("ΔP_L", chance),
    "delta_upper": ("ΔP_U", chance),
    **_COUNTED,
    "share_of_worst": ("Of the worst", "{:.1%}".format),
}


def answer_grids(data: Data, wide: bool = True) -> list[Grid]:
    """`wide` leaves room to spell out each limit."""
    limits = {n: e | {"holds": _condition(data, e)} for n, e in worst_limits(data).items()}
    among = len(data["limits"])
    which = f": the {len(limits)} likeliest of {among:,} limits" if len(limits) < among else ""
    holds: dict[str, Column] = {"holds": "Holds while"} if wide else {}
    whole = {"(any limit)": _system(data)} if "system" in data else {}
    bounded = data["method"] == "bounds"
    groups = data.get("landmarks", {}) | whole if bounded else {}
    each = limits | (whole if among > 1 and not bounded else {})
    cases = {case_label(case): _system(case) for case in data.get("sweep", ())}
    sobol = {
        f"{name}: {variable}": indices
        for name, entry in list((limits or data["responses"]).items())[:MOST_ROWS]
        for variable, indices in entry.get("sobol", {}).items()
    }
    compared = data.get("crosscheck", {}).get("responses", {})
    apart = sorted(compared.items(), key=lambda item: -(item[1]["difference"] or 0))[:MOST_ROWS]
    target = data["study"]["analysis"].get("target_beta")
    grids = [
        grid("Bounds on the failure of each group of members", "Group", groups, _BOUNDS),
        grid(f"Failure probabilities{which}", "Limit", each, holds | _PF),
        grid(f"Lognormal fragility{which}", "Limit", limits, holds | _FITS),
        grid("Sweep: any limit", "Case", cases, _BOUNDS if bounded else _PF),
        grid("Sobol indices, with 95% errors", "Variable", sobol, _SOBOL),
        grid(f"Capacity for β = {target}", "Limit", limits, _DESIGN),
        grid(
            "Peaks, and the gap in minimum or maximum, of the worst sample",
            "Response",
            dict(apart),
            _SOLVERS,
            5,
        ),
        *([] if limits else [_response_grid(data)]),
    ]
    return [one for one in grids if one.rows and one.headings[1:] != ["Holds while"]]


def _system(case: Data) -> Data:
    """With the bounds in place of a Pf that the method does not give."""
    system: dict[str, Any] = case.get("system", {})
    if system.get("pf") is None and system.get("lower") is not None:
        return system | {"pf": [system["lower"], system["upper"]]}
    return system


def _condition(data: Data, limit: Data) -> str:
    response = limit["response"]

    def bound(key: str) -> str:
        given = limit[key]
        return given if isinstance(given, str) else f"{given:g} {data['units'][response]}".strip()

    sides = {"max": f"|{response}| ≤", "min": f"{response} ≥"}
    return " and ".join(f"{text} {bound(key)}" for key, text in sides.items() if key in limit)


def _response_grid(data: Data) -> Grid:
    shown = {entry["response"] for entry in worst_limits(data).values()}
    everything = len(data["responses"]) <= 4 * MOST_ROWS
    entries = {
        name: entry | {"unit": data["units"][name] or None}
        for i, (name, entry) in enumerate(data["responses"].items())
        if "mean" in entry and (everything or (name in shown if shown else i < MOST_ROWS))
    }
    columns = {"unit": "Unit", "nominal": "At the means", "mean": "Mean", "std": "Std"}
    columns |= {"skewness": "Skewness", "kurtosis": "Kurtosis"}
    title = "Peak absolute responses" + ("" if everything else " (result.json has them all)")
    return grid(title, "Response", entries, columns, 4)


def detail_grids(data: Data) -> list[Grid]:
    watched = {str(tag): data["nodes"][str(tag)] for tag in data.get("monitor", ())}
    cases = data.get("sweep", [data])
    sags = {
        case_label(case) or "this study": case.get("vertical_displacement", {}) for case in cases
    }
    unit = data["study"].get("excitation", {}).get("length_unit")
    landmarks = {case_label(case): case.get("landmarks", {}) for case in cases}
    grids = [
        grid("Nodes to monitor, likeliest first", "Node", watched, {"x": "x", "y": "y"} | _PARTS),
        *(
            grid(f"Representative nodes: {label}".strip(": "), "Group", nodes, _PARTS)
            for label, nodes in landmarks.items()
        ),
        grid(
            f"Peak vertical displacement ({unit})", "Case", sags, {"mean": "Mean", "max": "Largest"}
        ),
        *([_response_grid(data)] if data["limits"] else []),
        _sweep_grid(data),
    ]
    for key, title, show in (
        ("formulas", "Pf by each moment formula (a dash: outside its range of validity)", chance),
        ("design_point", "The design point", number),
        ("importance_factors", "Importance factors, by the order of the variables", _share),
        ("variance_shares", "Each variable's share of the margin's variance", _share),
    ):
        entries = {name: e[key] for name, e in worst_limits(data).items() if e.get(key)}
        names = list(next(iter(entries.values()), ()))
        rows = [[name, *(show(entry[n]) for n in names)] for name, entry in entries.items()]
        headings = ["Limit", *names]
        if len(names) > len(rows) and len(names) > 6:  # too wide for a page
            headings, *rows = map(list, zip(["Variable", *names], *rows, strict=True))
        grids.append(Grid(title, headings, rows))
    return [one for one in grids if one.rows]


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _sweep_grid(data: Data) -> Grid:
    """What the answer's table of a sweep leaves out."""
    part = "limits" if data["limits"] else "responses"
    said = len(data["limits"]) == 1 and "system" in data
    entries = {
        f"{case_label(case)}: {name}": entry
        for case in data.get("sweep", ())
        if not said and len(case[part]) <= MOST_ROWS
        for name, entry in case[part].items()
    }
    peaks: dict[str, Column] = {"mean": "Mean peak", "std": "Std"}
    return grid(f"Sweep: the {part}", "Case", entries, _PF | _FITS | peaks)
