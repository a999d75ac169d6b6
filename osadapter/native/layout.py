"""Laying a model and its responses out in the work array: what all kernels need."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..core.problem import Floats, Ints, Problem, Response
from ..errors import InputError, UnsupportedModelError
from . import work
from .model import Element, Model, Spring
from .ties import Dof, Row
from .time_loop import RESULTANT_WIDTH, TERM_WIDTH, WATCH_WIDTH, Gauges
from .values import Value, nonzero

MAX_SLOTS = 8_000_000
Terms = dict[int, Value]  # a row on the equations
Sum = list[tuple[int, Value]]  # slots with their coefficients


class FirstValues:
    """The first values of the work array."""

    def __init__(self) -> None:
        self.values: list[Value] = [0.0] * work.HEAD
        self.values[work.ONE] = 1.0
        self._constants: dict[Any, int] = {}

    def add(self, *values: Value) -> int:
        self.values += values
        return len(self.values) - len(values)

    def blank(self, count: int) -> int:
        return self.add(*[0.0] * count)

    def constant(self, *values: Value) -> int:
        """Slots that nothing writes to. Equal ones are shared, so that they stay in the cache."""
        key = tuple(v.tobytes() if isinstance(v, np.ndarray) else v for v in values)
        if key not in self._constants:
            self._constants[key] = self.add(*values)
        return self._constants[key]


class Layout(ABC):
    """A `kernel` and its `gauges`; the `size`, `shared`, `varying` and `values` of a Batch."""

    kernel: Any

    def __init__(self, model: Model, dofs: list[Dof], dof_size: int, head: int = 0) -> None:
        """The records of the degrees of freedom follow `head` slots. One more takes fixed ends."""
        self.model, self.dofs, self.slots = model, dofs, FirstValues()
        self.slots.blank(head)
        self._first_dof, self._dof_size = self.slots.blank((len(dofs) + 1) * dof_size), dof_size
        self._numbers = {dof: i for i, dof in enumerate(dofs)}
        self.reactions_have_mass = False  # so that they start with the ground's first value
        self.pairs: list[tuple[int, int, int]] = []

    def terms(self, row: Row) -> Terms:
        return self.numbered(self.model.reduced(row))

    def numbered(self, reduced: Row) -> Terms:
        return {self._numbers[dof]: c for dof, c in reduced.items()}

    def dof_record(self, equation: int) -> int:
        return self._first_dof + equation * self._dof_size

    def pair_up(self, terms: Terms) -> tuple[int, int]:
        """Terms with opposite coefficients share a pair; the rest pair with the fixed record."""
        start, left, dense = len(self.pairs), dict(terms), len(terms) > 24
        while left:
            i, c = left.popitem()
            opposite = (j for j, other in (() if dense else left.items()) if not nonzero(other + c))
            j = next(opposite, len(self.dofs))
            left.pop(j, None)
            if not nonzero(c + 1):
                i, j, c = j, i, 1.0
            slot = self.slots.constant(c) if nonzero(c - 1) else 0
            self.pairs.append((self.dof_record(i), self.dof_record(j), slot))
        return start, len(self.pairs)

    def measure(
        self,
        sums: Sequence[Sequence[Sum]],
        residual: Sequence[bool],
        collapse: Mapping[int, float] | None = None,
    ) -> None:
        """A response has one sum, or is the resultant of several."""
        terms, part_terms, resultants = list[list[int]](), list[list[int]](), []

        def new_record() -> int:
            return self.slots.add(np.inf, -np.inf, 0.0)

        def add(lines: list[list[int]], found: Sum, record: int) -> None:
            lines += [[slot, self.slots.constant(c), 0] for slot, c in found or [(work.ZERO, 0.0)]]
            lines[-1][-1] = record

        records = [new_record() for _ in sums]
        for record, parts in zip(records, sums, strict=True):
            if len(parts) == 1:
                add(terms, parts[0], record)
                continue
            resultants.append([record, *(new_record() for _ in range(1, RESULTANT_WIDTH))])
            for found, own in zip(parts, resultants[-1][1:], strict=False):
                add(part_terms, found, own)
        watches = [[records[i], self.slots.constant(c)] for i, c in (collapse or {}).items()]
        displacements = [self.dof_record(i) + work.U for i in range(len(self.dofs))]
        self.gauges = Gauges(
            table(terms, TERM_WIDTH),
            table(part_terms, TERM_WIDTH),
            table(resultants, RESULTANT_WIDTH),
            table(watches, WATCH_WIDTH),
            *(np.array(one, np.int64) for one in (records, residual, displacements)),
        )

    def measure_responses(self, problem: Problem) -> None:
        sums = [
            [[(slot, c * r.factor) for slot, c in self._response(r)] for r in one.parts or (one,)]
            for one in problem.responses
        ]
        self.measure(sums, [one.residual for one in problem.responses], problem.collapse)

    def finish(self, count: int, size: int) -> None:
        """For `count` samples. The slots beyond those that were added start at zero."""
        if size > MAX_SLOTS:
            raise UnsupportedModelError(
                f"the model needs {size:,} matrix entries and other values; the native solver "
                f"takes {MAX_SLOTS:,}"
            )
        first, self.size = self.slots.values, size
        varying = [i for i, v in enumerate(first) if isinstance(v, np.ndarray) and v.ndim]
        self.varying: Ints = np.array(varying, np.int64)
        self.values: Floats = np.empty((count, len(varying)))
        for column, slot in enumerate(varying):
            self.values[:, column], first[slot] = first[slot], 0.0
        self.shared: Floats = np.array(first, float)

    @abstractmethod
    def plan(self) -> Any:
        """The kernel's tables. This compiles the pieces that the model needs."""

    def unrolled(self) -> int:
        """Compile a piece for this model alone, as in `Batch`. 0 if it can have none."""
        return 0

    @abstractmethod
    def deformation(self, spring: Spring) -> int:
        """Its slot."""

    @abstractmethod
    def force(self, spring: Spring) -> Sum:
        """Without Rayleigh damping."""

    @abstractmethod
    def load(self, dof: Dof) -> Sum:
        """That acts on a degree of freedom directly."""

    def motion(self, terms: Terms, field: int) -> Sum:
        return [(self.dof_record(i) + field, c) for i, c in terms.items()]

    def dashpot_force(self, spring: Spring) -> Sum:
        return _scaled(self.motion(self.terms(spring.row), work.V), spring.material.damping)

    def section(self, element: int, number: int, component: int, of_force: bool) -> Sum:
        """A section's force or deformation; both numbers count from 0."""
        raise NotImplementedError  # a model with sections has a kernel that knows them

    def _response(self, response: Response) -> Sum:
        try:
            if response.quantity == "base-shear":
                return self._base_shear((response.dof or 1) - 1)
            if response.element is None:
                return self._of_node(response)
            return self._of_element(response)
        except InputError as error:
            raise type(error)(f"responses.{response.name}: {error}") from None

    def _of_node(self, response: Response) -> Sum:
        model, dof = self.model, (response.node or 0, (response.dof or 1) - 1)
        row = {dof: 1.0} | ({} if response.base is None else {(response.base, dof[1]): -1.0})
        for tag, _ in row:
            if dof[1] >= len(model.node(tag).mass):
                raise InputError(f"node {tag} has no dof {response.dof}")
        if response.quantity == "reaction":
            return self._reactions([dof])
        fields = {"displacement": work.U, "drift": work.U, "velocity": work.V}
        found = self.motion(self.terms(row), fields.get(response.quantity, work.A))
        if response.quantity == "absolute-acceleration":
            found.append((work.GROUND + model.direction(dof), 1.0))
        return found

    def _base_shear(self, dof: int) -> Sum:
        supports = [(tag, dof) for tag, node in self.model.nodes.items() if dof in node.fixed]
        if not supports:
            raise InputError(f"no node is fixed in dof {dof + 1}")
        return _scaled(self._reactions(supports), -1.0)

    def _reactions(self, supports: list[Dof]) -> Sum:
        """Their sum, with what reaches them through ties."""
        model, shares = self.model, dict[Dof, Value]()
        for support in supports:
            if support[1] not in model.node(support[0]).fixed:
                raise UnsupportedModelError("the native solver gives reactions only at supports")
            shares |= {support: 1.0}
            shares |= {dof: row[support] for dof, row in model.ties.items() if support in row}
        found: Sum = []
        for dof, share in shares.items():
            for spring in model.springs():
                if dof in spring.row:
                    found += _scaled(self.force(spring), share * spring.row[dof])
            found += _scaled(self.load(dof), -share)
            own = [one for one in model.elements.values() if one.weighs_on_supports]
            mass = sum(one.end_mass * one.nodes.count(dof[0]) for one in own)
            mass = mass + model.nodes[dof[0]].mass[dof[1]]
            if model.direction(dof) < 3 and nonzero(mass):
                self.reactions_have_mass = True
                found.append((work.GROUND + model.direction(dof), share * mass))
        return found

    def _of_element(self, response: Response) -> Sum:
        element = self.model.elements.get(response.element or 0)
        if element is None:
            raise InputError(f"there is no element {response.element}")
        if response.quantity == "element-response":
            return self._of_section(element, response)
        if response.component > len(element.components):
            raise InputError(f"element {response.element} has no component {response.component}")
        deformation, force = element.components[response.component - 1]
        if response.quantity == "deformation":
            return [(self.deformation(element.springs[i]), c) for i, c in deformation.items()]
        area = element.area if response.quantity == "stress" else 1.0
        if area is None:
            raise InputError(f"element {response.element} has no response 'stress'")
        terms = (_scaled(self.force(element.springs[i]), c / area) for i, c in force.items())
        return [term for some in terms for term in some]

    def _of_section(self, element: Element, response: Response) -> Sum:
        match element.beam, [str(word).removesuffix("s") for word in response.arguments]:
            case beam, ["section", place, "force" | "deformation" as what] if (
                beam and beam.formulation != "elastic" and place.isdigit()
            ):
                if not 1 <= int(place) <= len(beam.points):
                    raise InputError(f"element {response.element} has no section {place}")
                if response.component > len(beam.points[int(place) - 1].section.codes):
                    raise InputError(f"that section has no component {response.component}")
                return self.section(
                    response.element or 0, int(place) - 1, response.component - 1, what == "force"
                )
        raise UnsupportedModelError(
            "the native solver gives an element's deformation, force and stress, and a section's "
            "force and deformation, and nothing else"
        )


def _scaled(found: Sum, weight: Value) -> Sum:
    return [(slot, c * weight) for slot, c in found if nonzero(c * weight)]


def table(lines: Sequence[Any], width: int) -> Ints:
    return np.array(lines, np.int64).reshape(-1, width)
