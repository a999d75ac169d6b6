"""The study that `osadapter inspect` writes."""

import json
import re
from collections.abc import Mapping
from typing import Any

from .measuring import Inspection

_DRIFT_LIMIT = 0.02


def starter_study(found: Inspection, model: Mapping[str, Any]) -> str:
    """A study that runs. `model` is its [model] table."""
    parameters = dict(model.get("parameters", {}))
    lines = ["# Every number below is a placeholder. Put in your own before you use a result.", ""]
    lines += ["[model]", *(f"{k} = {_toml(v)}" for k, v in model.items() if k != "parameters")]
    means = {one.name: parameters.pop(one.name) for one in found.chosen if one.name in parameters}
    lines += [f"parameters.{_key(name)} = {_toml(value)}" for name, value in parameters.items()]
    lines += ["", "[variables]  # without a mean, it is the script's own value"]
    others = [
        one for one in found.candidates if one not in found.chosen and one.name not in parameters
    ]
    for one in (*found.chosen, *others[:3]):
        mean = f"mean = {_toml(means[one.name])}, " if one.name in means else ""
        lines.append(
            f"{'' if one in found.chosen else '# '}{_key(one.name)} = "
            f'{{ distribution = "lognormal", {mean}cov = 0.1 }}  # {one.value:g}'
        )
    lines += ["", *_excitation(found), "", *_response_and_limit(found)]
    lines += ["", "[analysis]", 'method = "auto"']
    lines.append("time_limit = 120  # in s: enough to try it. Give a real study more")
    return "\n".join(lines) + "\n"


def _direction(found: Inspection) -> int:
    if found.motion:
        return found.motion.directions[0]
    return next((axis for axis, mass in enumerate(found.mass, 1) if mass), found.model.top_dof)


def _excitation(found: Inspection) -> list[str]:
    if found.is_static:
        return ["# With no [excitation] and no motion in the script, the study is static."]
    table = [
        "[excitation]",
        'synthetic = { duration = 15 }  # or: record = "kobe.AT2"',
        "pga = 0.3  # in g",
        f"direction = {_direction(found)}",
        f'length_unit = "{found.unit or "m"}"  # check it: {found.unit_reason}',
    ]
    if found.motion:
        return ["# The script's own motion is used. For another:", *(f"# {line}" for line in table)]
    return table


def _response_and_limit(found: Inspection) -> list[str]:
    model = found.model
    place = f"node = {model.top}, dof = {_direction(found)}"
    lines = ["[responses]", f'top = {{ {place}, quantity = "displacement" }}', "", "[limits]"]
    if model.floors and model.dimensions > 1 and not found.is_static:
        bound = f"{_DRIFT_LIMIT * model.floors[-1]:.3g}"
        return [*lines, f'sway = {{ response = "top", max = {bound} }}  # 2% of the height']
    return [*lines, '# sway = { response = "top", max = 0.1 }  # without a limit there is no Pf']


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _toml(name)


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{_key(k)} = {_toml(v)}' for k, v in value.items())} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return (
        repr(value)
        if isinstance(value, float)
        else json.dumps(value, ensure_ascii=False, default=str)
    )
