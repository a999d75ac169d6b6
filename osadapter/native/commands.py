"""From recorded commands to a `Model`. What is not implemented is refused, never ignored."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from ..errors import InputError, UnsupportedModelError
from ..scripts.commands import NOT_DYNAMIC, OUTPUT, Command
from .elements import ELEMENTS, Library, split
from .laws import READERS, Material
from .model import Dof, Model, Node, Row
from .values import Refusal, Value, everywhere, nonzero

# These choose how OpenSees solves, or only report; the structure is the same without them.
_HARMLESS = {
    "system",
    "numberer",
    "constraints",
    "test",
    "eigen",
    "domainChange",
    "defaultUnits",
    *OUTPUT,
}
_OUR_NEWMARK = (("Newmark", 0.5, 0.25), ("HHT", 1.0), ("HHT", 1.0, 0.5, 0.25))
_SHAPES = {(1, 1), (2, 2), (2, 3), (3, 3), (3, 6)}


def interpret(commands: Sequence[Command], finished: bool = True) -> Model:
    """Raises UnsupportedModelError with every refused command, or InputError for a mistake."""
    reader = _Reader()
    refusals: dict[str, dict[str, None]] = defaultdict(dict)  # the places of each kind
    for command in commands:
        words = command.arguments[:1] if command.name != "takeover" else ()
        kind = " ".join([command.name, *(word for word in words if isinstance(word, str))])
        reader.command, reader.where = command, f"{command.place}: {kind}"
        try:
            with np.errstate(all="ignore"):
                reader.read(command)
        except Refusal as refusal:
            refusals[f"{kind} with {refusal}" if str(refusal) else kind][command.place] = None
        except (InputError, TypeError, ValueError, KeyError, IndexError, ArithmeticError) as error:
            if refusals:
                continue  # it may refer to something refused above
            if isinstance(error, InputError):
                raise InputError(f"{reader.where}: {error}") from None
            refusals[f"{kind} with these arguments"][command.place] = None
    for command, kind in reader.last_refusals() if finished else ():
        refusals[kind][command.place] = None
    if refusals:
        lines = ["the native solver does not support:"]
        for kind, (first, *others) in refusals.items():
            lines.append(f"{first}: {kind}" + (f" (on {len(others) + 1} lines)" if others else ""))
        raise UnsupportedModelError("\n  ".join(lines))
    return reader.model


class _Reader:
    """A method `on_NAME` for each command."""

    def __init__(self) -> None:
        self.model, self.library = Model(), Library()
        self.command, self.where = Command("", (), "", 0), ""
        self.unanalysed: Command | None = None  # a load
        self.settings: dict[str, Command] = {}  # those in force
        self.takeover: Command | None = None
        self.shape = (0, 0)
        self.series: dict[int, tuple[str, tuple[Any, ...]]] = {}
        self.pattern: tuple[bool, Value] | None = None
        self.loads: list[tuple[Dof, Value, bool]] = []
        self.time: Value = 0.0
        self.increment: Value = 1.0
        self.held = False

    def setting(self, name: str) -> Any:
        """The first word of a setting, if there is one."""
        return self.settings[name].arguments[0] if name in self.settings else None

    def is_nonlinear(self) -> bool:
        return any(spring.material.parts for spring in self.model.springs())

    def last_refusals(self) -> Iterator[tuple[Command, str]]:
        """What would make OpenSees shake the finished model otherwise than we do."""
        if self.unanalysed:
            yield self.unanalysed, "load that no static analysis applies"
        if self.takeover and not self.held and any(growing for _, _, growing in self.loads):
            yield self.takeover, "analyze with loads that go on growing"
        dynamic = self.setting("integrator") not in (None, *NOT_DYNAMIC)
        if dynamic and not _is_our_newmark(integrator := self.settings["integrator"]):
            yield integrator, f"integrator {integrator.arguments[0]} other than Newmark 0.5 0.25"
        one_iteration = self.setting("algorithm") == "Linear"
        if (dynamic or self.takeover) and one_iteration and self.is_nonlinear():
            yield self.settings["algorithm"], "algorithm Linear on a nonlinear model"

    def read(self, command: Command) -> None:
        for word in command.arguments:
            if not isinstance(word, str | int | float | np.ndarray):
                raise InputError(f"OpenSeesPy takes int, float and str, not {type(word).__name__}")
            if isinstance(word, np.ndarray) or (
                isinstance(word, float) and not math.isfinite(word)
            ):
                self.model.require(np.isfinite(word), f"{self.where}: a value is NaN or infinite")
        if command.name == "eigen":
            self.model.eigen_after_loading |= bool(self.model.increments)
            if any(spring.material.kinked for spring in self.model.springs()):
                raise Refusal("a material whose stiffness at rest has two values")
        if command.name in _HARMLESS:
            return
        if self.model.increments and command.name in (
            "element",
            "fix",
            "equalDOF",
            "rigidDiaphragm",
        ):
            raise Refusal("a static stage before it")
        if not hasattr(self, f"on_{command.name}"):
            raise Refusal
        getattr(self, f"on_{command.name}")(*command.arguments)

    def on_model(self, builder: str, *words: Any) -> None:
        _, options = split(words, "-ndm", "-ndf")
        (dimensions,) = options["-ndm"]
        self.shape = (dimensions, *options.get("-ndf", [dimensions * (dimensions + 1) // 2]))
        if self.shape not in _SHAPES:
            raise Refusal(f"-ndm {self.shape[0]} and -ndf {self.shape[1]}")

    def on_node(self, tag: int, *words: Any) -> None:
        place, options = split(words, "-mass")
        _new(tag, self.model.nodes)
        if not 0 < self.shape[0] <= len(place):
            raise InputError("too few coordinates, or no model command before it")
        self.model.nodes[tag] = Node(tuple(place[: self.shape[0]]), [0.0] * self.shape[1])
        if options:
            self.on_mass(tag, *options["-mass"])

    def on_mass(self, tag: int, *masses: Value) -> None:
        node = self.model.node(tag)
        if len(masses) < len(node.mass):
            raise Refusal("fewer values than the node has degrees of freedom")
        node.mass = list(masses[: len(node.mass)])
        for mass in node.mass:
            self.model.require(mass >= 0, f"{self.where}: node {tag} has a negative mass")

    def on_fix(self, tag: int, *flags: int) -> None:
        node = self.model.node(tag)
        if len(flags) < len(node.mass):
            raise InputError("one flag is needed for each degree of freedom")
        node.fixed |= {dof for dof in range(len(node.mass)) if flags[dof]}
        if any((tag, dof) in self.model.ties for dof in node.fixed):
            raise Refusal("a degree of freedom that is constrained too")

    def on_uniaxialMaterial(self, kind: str, tag: int, *words: Any) -> None:
        _new(tag, self.library.materials)
        self.library.materials[tag] = Material()  # so that its users are still examined
        if kind == "Parallel":
            tags, options = split(words, "-factors")
            factors = options.get("-factors", [1.0] * len(tags))
            parts = zip(map(self.library.material, tags), factors, strict=True)
            material = sum((part.scaled(factor, 1.0) for part, factor in parts), Material())
        elif kind in READERS:
            material = READERS[kind](*words)
        else:
            raise Refusal
        self.library.materials[tag] = material

    def on_geomTransf(self, kind: str, tag: int, *words: Any) -> None:
        _new(tag, self.library.transformations)
        self.library.transformations[tag] = split(words)[0]
        if kind != "Linear":
            raise Refusal

    def on_element(self, kind: str, tag: int, *words: Any) -> None:
        if kind not in ELEMENTS:
            raise Refusal
        _new(tag, self.model.elements)
        ends = (words[0], words[1])
        if len({len(self.model.node(end).mass) for end in ends}) > 1:
            raise Refusal("nodes that differ in their degrees of freedom")
        element = ELEMENTS[kind](self.model, self.library, ends, words[2:])
        self.model.elements[tag] = element
        fault = f"{self.where}: element {tag} has a property out of its physical range"
        for spring in element.springs:
            self.model.require(spring.material.valid & (element.end_mass >= 0), fault)

    def on_rayleigh(self, alpha: Value, current: Value, initial: Value, committed: Value) -> None:
        """As in OpenSees, this reaches only what exists already."""
        beta = current + initial + committed
        self.model.require((alpha >= 0) & (beta >= 0), f"{self.where}: negative damping")
        for node in self.model.nodes.values():
            node.alpha = alpha
        for tag, element in self.model.elements.items():
            element.alpha = alpha if element.damped else 0.0
            for spring in element.springs if element.damped else ():
                spring.rayleigh = beta * spring.material.tangent
                if spring.material.kinked and nonzero(beta):
                    raise Refusal(f"element {tag}, whose stiffness at rest has two values")
                changing = any(part.law.tangent_varies for part in spring.material.parts)
                if changing and (nonzero(current) or nonzero(committed)):
                    raise Refusal(
                        f"the current or committed stiffness of nonlinear element {tag}; "
                        "the initial stiffness is supported"
                    )

    def _tie(self, dof: Dof, row: Row) -> None:
        ties = self.model.ties
        if dof[1] >= len(self.model.node(dof[0]).mass):
            raise InputError(f"node {dof[0]} has no dof {dof[1] + 1}")
        # OpenSees takes one constraint for a node, and none that leads on to another.
        masters = {master[0] for other in ties.values() for master in other}
        chained = dof[0] in masters or any(tied[0] == next(iter(row))[0] for tied in ties)
        if chained or dof[1] in self.model.node(dof[0]).fixed:
            raise Refusal("a node that is fixed or constrained already")
        ties[dof] = row

    def _untied(self, tag: int) -> None:
        if any(dof[0] == tag for dof in self.model.ties):
            raise Refusal("a node that is constrained already")

    def on_equalDOF(self, master: int, slave: int, *dofs: int) -> None:
        if not dofs:
            raise InputError("no degree of freedom is named")
        self.model.node(master)
        self._untied(slave)
        for dof in dofs:
            self._tie((slave, dof - 1), {(master, dof - 1): 1.0})

    def on_rigidDiaphragm(self, normal: int, master: int, *slaves: int) -> None:
        first, second, turn = normal % 3, (normal + 1) % 3, (master, normal + 2)
        centre = self.model.node(master)
        for slave in slaves:
            node = self.model.node(slave)
            arm = [b - a for a, b in zip(centre.position, node.position, strict=True)]
            if len(centre.mass) + len(node.mass) != 12 or not everywhere(arm[normal - 1] == 0):
                raise Refusal("a node off the plane, or without 6 degrees of freedom")
            self._untied(slave)
            self._tie((slave, first), {(master, first): 1.0, turn: -arm[second]})
            self._tie((slave, second), {(master, second): 1.0, turn: arm[first]})
            self._tie((slave, normal + 2), {turn: 1.0})

    def on_timeSeries(self, kind: str, tag: int, *words: Any) -> None:
        self.series[tag] = (kind, words)

    def on_pattern(self, kind: str, tag: int, *words: Any) -> None:
        self.pattern = (False, 0.0)  # so that its loads are still examined
        if kind != "Plain":
            raise Refusal
        (series,), options = split(words, "-fact")
        if series not in self.series:
            raise InputError(f"there is no timeSeries {series}")
        shape, arguments = self.series[series]
        if shape not in ("Linear", "Constant"):
            raise Refusal(f"timeSeries {shape}")
        (factor,) = split(arguments, "-factor")[1].get("-factor", [1.0])
        self.pattern = (shape == "Linear", factor * options.get("-fact", [1.0])[0])

    def on_load(self, tag: int, *words: Any) -> None:
        forces, _ = split(words)
        if self.pattern is None or len(forces) != len(self.model.node(tag).mass):
            raise InputError("a load needs a pattern, and a value for each degree of freedom")
        if self.model.increments:
            raise Refusal("a static stage before it")
        growing, factor = self.pattern
        self.loads += [((tag, dof), force * factor, growing) for dof, force in enumerate(forces)]
        self.unanalysed = self.command

    def on_algorithm(self, kind: str, *words: Any) -> None:
        self.settings["algorithm"] = self.command

    def on_integrator(self, kind: str, *words: Any) -> None:
        self.settings["integrator"] = self.command
        if kind == "LoadControl":
            if len(words) > 1 or not everywhere(words[0] > 0):
                raise Refusal("a varying or negative increment")
            self.increment = words[0]
        elif kind in NOT_DYNAMIC:
            raise Refusal

    def on_analysis(self, kind: str, *words: Any) -> None:
        self.settings["analysis"] = self.command

    def on_wipeAnalysis(self) -> None:
        self.settings, self.increment = {}, 1.0

    def on_remove(self, kind: str, *words: Any) -> None:
        if kind not in ("recorders", "recorder"):
            raise Refusal

    def on_takeover(self, digest: str, *factors: Value) -> None:
        self.takeover, self.model.motion = self.command, (digest, factors)

    def on_analyze(self, increments: int, *words: Any) -> None:
        if self.setting("analysis") != "Static" or self.held:
            raise Refusal("a time step, or after loadConst")
        if self.command.outcome and self.command.outcome.code:
            self.model.require(False, f"{self.command.place}: the static stage did not converge")
        self.time = self.time + increments * self.increment
        self.model.increments += increments
        self.model.loads, self.unanalysed = {}, None
        for dof, force, growing in self.loads:
            applied = force * self.time if growing else force
            self.model.loads[dof] = self.model.loads.get(dof, 0.0) + applied
        if self.setting("algorithm") == "Linear" and self.is_nonlinear():
            raise Refusal("algorithm Linear on a nonlinear model")

    def on_loadConst(self, *words: Any) -> None:
        self.held = True

    def on_setTime(self, time: Value) -> None:
        if not self.held:
            raise Refusal("no loadConst before it")


def _is_our_newmark(integrator: Command) -> bool:
    plain = not any(isinstance(word, np.ndarray) for word in integrator.arguments)
    return plain and integrator.arguments in _OUR_NEWMARK


def _new(tag: Any, existing: dict[int, Any]) -> None:
    if not isinstance(tag, int) or tag in existing:
        raise InputError(f"tag {tag} is taken, or is not an integer")
