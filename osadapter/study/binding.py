"""Finding the values in a script that the study's variables and parameters replace."""

import os
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ..core.cautions import Caution
from ..core.problem import Program, Target
from ..core.records import Given, Record
from ..errors import InputError, suggest
from ..scripts import playing
from ..scripts.forms import arguments_of, lines_assigning
from ..scripts.playing import Played
from ..scripts.sites import EVERY_NAME
from ..scripts.tcl.sources import lines_setting
from ..scripts.values import Assignment, is_number
from ..workers import Job
from .processes import Processes
from .schema import Placed, Study

_FAR = 3  # times the script's own value
_LISTED = 12


class ReplacedLine(Record):
    """A line of the script whose value the study replaces."""

    name: str
    """The variable or parameter."""
    file: str
    """Relative to the script's folder."""
    line: int
    """From 1."""
    old: Given
    """The script's own value."""
    text: str
    """The line as it is written."""


@dataclass
class Binding:
    program: Program
    means: dict[str, float] = field(default_factory=dict)  # of variables that the study gave none
    replaced: list[ReplacedLine] = field(default_factory=list)
    warnings: list[Caution] = field(default_factory=list)


class Binder:
    """`outside` names what a limit or the excitation uses, and so need not be in the script."""

    def __init__(
        self,
        study: Study,
        processes: Processes,
        parameters: Mapping[str, Any],
        outside: Collection[str],
    ) -> None:
        self._study, self._processes = study, processes
        self.parameters, self._outside = parameters, outside
        self._given = dict(parameters) | {
            name: float(variable.marginal().mean())
            for name, variable in study.variables.items()
            if not variable.lacks_mean
        }

    def bind(self, program: Program) -> Binding:
        variables = self._study.variables
        means = {
            name: float(self.parameters[name])  # from the script's DEFAULTS
            for name, variable in variables.items()
            if variable.lacks_mean and is_number(self.parameters.get(name))
        }
        program = replace(program, targets=self._targets(program, means))
        binding = Binding(program, means)
        if not program.targets:
            return binding
        played = self._play(program)
        # Attributes, dicts and keyword arguments count only for a name that is no plain variable.
        if unmatched := [t for t in self._unmatched(program, played) if _by_name_alone(t)]:
            wider = [replace(t, anywhere=t in unmatched) for t in program.targets]
            binding.program = replace(program, targets=tuple(wider))
            played = self._play(binding.program)
        for target in self._unmatched(binding.program, played):
            raise InputError(f"{self._key(target.name)}: {self._why_unmatched(program, target)}")
        targets = [self._settle(binding, target, played) for target in binding.program.targets]
        binding.program = replace(program, targets=tuple(targets))
        return binding

    def _targets(self, program: Program, means: Collection[str]) -> tuple[Target, ...]:
        study, targets = self._study, []
        arguments = arguments_of(program.path, program.entry) if program.form == "call" else {}
        for name in (*study.variables, *study.model.parameters):
            given, placed = study.model.parameters.get(name), None
            if name in study.variables:
                placed = study.variables[name].place
            elif Placed.describes(given):
                placed = Placed.model_validate(given)
            if placed and (placed.at or placed.replaces is not None):
                targets.append(Target(name, placed.file_and_line, placed.replaces))
            elif program.form != "build":
                targets.append(Target(name, is_argument=name in arguments))
            elif name not in self._given and name not in means:
                targets.append(Target(name))
        return tuple(targets)

    def _trace(self, program: Program, p: Mapping[str, Any]) -> tuple[Played, str]:
        found: tuple[Played, str] = (
            self._processes.inspector(program).call(trace_job(self._study, p)).result()
        )
        return found

    def _play(self, program: Program) -> Played:
        """If the script fails only with the study's values, they are to blame."""
        try:
            return self._trace(program, self._given)[0]
        except InputError as error:
            put = [t for t in program.targets if t.name in self._given and not t.is_argument]
            rest = {k: v for k, v in self._given.items() if all(k != t.name for t in put)}
            reply = (
                self._processes.inspector(program).call(trace_job(self._study, rest))
                if put
                else None
            )
            if not (reply and reply.value):
                raise
            for target in put:
                self._settle(Binding(program), target, reply.value[0])
            values = ", ".join(f"{t.name} = {self._given[t.name]!r:.40}" for t in put)
            raise InputError(
                f"{error}\n  It runs with its own values, but not with {values}."
            ) from None

    def _key(self, name: str) -> str:
        return f"variables.{name}" if name in self._study.variables else f"model.parameters.{name}"

    def _unmatched(self, program: Program, played: Played) -> list[Target]:
        assigned = {assignment.target for assignment in played.assignments}
        excused = played.read | {name for name in self._outside if name in self._given}
        return [
            target
            for target in program.targets
            if target.name not in assigned
            and not (_by_name_alone(target) and target.name in excused)
        ]

    def _why_unmatched(self, program: Program, target: Target) -> str:
        before = "that runs before the shaking"
        if target.at:
            place = f"{target.at[0]}, line {target.at[1]}"
            if target.replaces is not None:
                return f"{place} is no line with the number {target.replaces:g} {before}"
            return (
                f"{place} is no assignment {before}. If it assigns several names, call the "
                "variable as the script does; for a number typed inline, add replaces."
            )
        if target.replaces is not None:
            return f"the number {target.replaces:g} stands on no line {before}"
        assigning = lines_setting if program.is_tcl else lines_assigning
        if lines := assigning(program.path, target.name):
            return (
                f"{program.path.name} assigns it on line {', '.join(map(str, lines))}, but on no "
                f"line {before}"
            )
        everything = replace(program, targets=(Target(EVERY_NAME),))
        reply = self._processes.inspector(everything).call(trace_job(self._study, self._given))
        known = {a.name: a for a in reply.value[0].assignments if a.typed} if reply.value else {}
        hint = suggest(target.name, [*known, *arguments_of(program.path, program.entry)])
        near = [one for name, one in known.items() if f"'{name}'" in hint]
        mean = ", so it needs a mean" if target.name in self._outside else ""
        return f"the script assigns no such name{mean}. {hint}{_listing(program, near)}"

    def _settle(self, binding: Binding, target: Target, played: Played) -> Target:
        """Take the script's own value for this target, which must be one and the same."""
        name, program = target.name, binding.program
        found = [one for one in played.assignments if one.target == name]
        if target.is_argument and played.arguments.get(name) is not None:
            line = arguments_of(program.path, program.entry)[name]
            text = f"the argument {name} of {program.entry}"
            own = played.arguments[name]
            found = [Assignment(name, str(program.path), line, name, own, True, False, text)]
        # `fy = steel.fy` may merely pass our own value on.
        found = [a for a in found if not (a.derived and a.own == self._given.get(name))] or found
        if len({_comparable(one.own) for one in found}) > 1:
            raise InputError(
                f"{self._key(name)}: the script gives it values that differ. Say which line is "
                f'meant, as in at = "{_file(program, found[0])}:{found[0].line}".'
                + _listing(program, found)
            )
        binding.replaced += [
            ReplacedLine(name=name, file=_file(program, a), line=a.line, old=a.own, text=a.text)
            for a in {(one.file, one.line): one for one in found}.values()
        ]
        if target.replaces is not None and len({one.name for one in found}) > 1 and not target.at:
            binding.warnings.append(
                Caution(
                    "number-in-several-roles",
                    f"'{name}' replaces the number {target.replaces:g} in several roles. If only "
                    f"one is meant, add at.{_listing(program, found)}",
                )
            )
        if name not in self._study.variables:
            return target
        return self._settle_variable(binding, target, found)

    def _settle_variable(self, binding: Binding, target: Target, found: list[Assignment]) -> Target:
        name, variable = target.name, self._study.variables[target.name]
        if not found:
            if variable.lacks_mean:
                raise InputError(f"variables.{name}: the script has no value for it; give the mean")
            return target
        own, where = found[0].own, _listing(binding.program, found[:1])
        if not is_number(own):
            raise InputError(f"variables.{name}: the script's own value is not one number:{where}")
        if variable.lacks_mean:
            # Concrete's strength is negative in OpenSees, and a lognormal variable is its size.
            negated = own < 0 and variable.is_positive
            binding.means[name] = float(-own if negated else own)
            return replace(target, negated=negated)
        if own and not 1 / _FAR <= self._given[name] / own <= _FAR:
            binding.warnings.append(
                Caution(
                    "mean-far-from-script",
                    f"The mean of '{name}' is {self._given[name]:g}, far from the script's own "
                    f"value. Check its unit and sign, and that this line is meant.{where}",
                )
            )
        return target


def trace_job(study: Study, p: Mapping[str, Any]) -> Job:
    """Runs the script, and gives what it assigned and a digest of its commands."""
    request = (dict(p), study.excitation is None)
    return Job(f"{playing.__name__}:trace", request, study.analysis.timeout)


def _by_name_alone(target: Target) -> bool:
    return not target.at and target.replaces is None


def _comparable(own: Any) -> Any:
    return float(f"{own:.12g}") if is_number(own) else own


def _file(program: Program, assignment: Assignment) -> str:
    try:
        return Path(os.path.relpath(assignment.file, program.path.parent)).as_posix()
    except ValueError:  # on another drive
        return assignment.file


def _listing(program: Program, assignments: list[Assignment]) -> str:
    lines = [
        f"\n  {_file(program, one)}, line {one.line}: {one.text[:80]}  (gives {one.own})"
        for one in assignments
    ]
    return "".join(list(dict.fromkeys(lines))[:_LISTED])
