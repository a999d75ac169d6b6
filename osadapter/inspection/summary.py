"""What `osadapter inspect` prints."""

from textwrap import fill

import numpy as np

from ..display.numbers import number
from .measuring import Candidate, Inspection

_LISTED = 20
_INDENT = 16
_FORMS = {"build": "build(ops, p)", "program": "runs as a program", "call": "a function to call"}


def summary(found: Inspection) -> str:
    model, layout = found.model, found.layout
    kinds = ", ".join(f"{count} {kind}" for kind, count in model.elements.items())
    ratio = (
        "not measured" if found.damping is None else f"{abs(found.damping):.1%} in the first mode"
    )
    above = " (masses, above the lowest support)" if model.floors else ""
    rows = {
        "Script": [f"{found.program.path.name} ({_FORMS[found.program.form]})"],
        "Size": [f"{model.dimensions}-D, {len(layout.nodes)} nodes; {kinds or 'no elements'}"],
        "Periods (s)": [_numbers(found.periods, 3)],
        "Mass": [
            ", ".join(
                f"{number(m, 4)} in {axis}" for axis, m in zip("xyz", found.mass, strict=False)
            )
        ],
        "Damping": [ratio, *model.damping_commands[:4]],
        "Length unit": [f"{found.unit or 'not known'}: {found.unit_reason}"],
        "Floor levels": [_numbers(model.floors, 6) + above],
        "Motion": [_motion(found)],
        "Settings": ["; ".join(model.settings) or "none"],
        "Could be random": _candidates(found.candidates),
        "Native solver": _native(found),
    }
    lines = [
        fill(
            text,
            80,
            initial_indent=f"{'' if n else label:{_INDENT}} ",
            subsequent_indent=" " * (_INDENT + 3),
            break_on_hyphens=False,
        )
        for label, texts in rows.items()
        for n, text in enumerate(texts)
    ]
    warnings = dict.fromkeys((*layout.warnings, *(found.motion.warnings if found.motion else ())))
    lines += ["\n" + fill(f"Warning: {text}", 80, subsequent_indent="  ") for text in warnings]
    return "\n".join(lines)


def _numbers(values: list[float], digits: int) -> str:
    more = f", ... ({len(values)} in all)" if len(values) > _LISTED else ""
    return (", ".join(number(value, digits) for value in values[:_LISTED]) or "none") + more


def _motion(found: Inspection) -> str:
    if lacking := found.model.lacking:
        return f"its file {lacking[0]} was not found, so a study must give one."
    if not (motion := found.motion):
        return "none of its own"
    directions = " and ".join(map(str, motion.directions))
    peak, duration = float(np.abs(motion.ground).max()), motion.step * (motion.ground.shape[1] - 1)
    more = ""
    if place := found.layout.next_motion:
        more = f" Another earthquake may follow ({place}); model.takeover chooses among them."
    return (
        f"{motion.name} in direction {directions}, peak {number(peak, 4)}, for "
        f"{number(duration, 4)} s in steps of {motion.step:g} s. The takeover is at "
        f"{found.model.takeover}.{more}"
    )


def _candidates(candidates: list[Candidate]) -> list[str]:
    lines = [f"{one.name} = {one.value:g}  ({one.place})" for one in candidates[:_LISTED]]
    if rest := candidates[_LISTED:]:
        lines.append(f"and {len(rest)} more: {', '.join(one.name for one in rest[: 2 * _LISTED])}")
    return lines or ["no name; replaces = NUMBER makes a number random that is typed inline"]


def _native(found: Inspection) -> list[str]:
    if found.is_static:
        return ["no: it runs time histories, and this model has no mass"]
    if not found.refusal:
        return ["takes this model"]
    first, *kinds = (line.strip() for line in found.refusal.splitlines())
    return ["no, so OpenSees runs it. It does not support:" if kinds else f"no: {first}", *kinds]
