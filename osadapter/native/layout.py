"""Laying a structure and its responses out in the kernel's work array."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from ..core.problem import Floats, Ints, Response
from ..errors import InputError, UnsupportedModelError
from . import forces as f
from .central import QUICK_LAWS, SHAPES, WIDTH
from .laws import LAWS, Part
from .model import Dof, Spring
from .structure import Group, Structure, Terms
from .values import Value, nonzero

MAX_SLOTS = 8_000_000
_MAX_INCREMENTS = 20
Sum = list[tuple[int, Value]]  # slots with their coefficients


class WorkLayout:
    """`plan`, and the slots' first values as `shared`, `varying` and `values` of a `Batch`."""

    def __init__(
        self, structure: Structure, responses: Sequence[Response], method: int, step: float
    ) -> None:
        self._structure, self._model, self._step = structure, structure.model, step
        self._explicit = method == f.EXPLICIT
        self._slots: list[Value] = [0.0] * f.HEAD
        self._slots[f.TOLERANCE] = 1e-15
        self._pairs: list[tuple[int, int, int]] = []
        self._parts: list[tuple[int, int]] = []
        self._devices: list[tuple[int, int]] = []
        self._records: dict[int, tuple[int, list[int]]] = {}  # by id of a spring: row and parts
        with np.errstate(all="ignore"):
            dofs = self._dofs()
            rows = [self._row(i, group) for i, group in enumerate(structure.groups)]
        quick, runs = self._sort(rows) if self._explicit else ([], [])
        masses = [
            (
                *self._pair_up(lump.terms),
                self._add(lump.mass),
                lump.direction,
                self._add(lump.mass * (4 / step**2 + 2 * lump.alpha / step)),
            )
            for lump in (() if self._explicit else structure.lumps)
        ]
        extremes = self._add(*[np.inf, -np.inf, 0.0] * len(responses))
        terms: list[list[int]] = []
        for i, response in enumerate(responses):
            found = self._response(response) or [(f.GROUND + 3, 0.0)]
            terms += [[slot, self._add(c * response.factor), 0] for slot, c in found]
            terms[-1][2] = extremes + 3 * i
        residual = [response.residual for response in responses]
        skyline, places = self._matrices(extremes, method)
        tables = (
            dofs,
            rows,
            self._pairs,
            self._parts,
            masses,
            self._devices,
            terms,
            residual,
            quick,
            runs,
        )
        widths = (2, 6, 3, 2, 5, 2, 3, 1, WIDTH, 3)
        arrays = [np.array(t, np.int64).reshape(-1, w) for t, w in zip(tables, widths, strict=True)]
        self.plan = f.Plan._make([*arrays, skyline, places])
        varying = [i for i, v in enumerate(self._slots) if isinstance(v, np.ndarray) and v.ndim]
        self.varying: Ints = np.array(varying, np.int64)
        self.values: Floats = np.empty((structure.count, len(varying)))
        for column, slot in enumerate(varying):
            self.values[:, column], self._slots[slot] = self._slots[slot], 0.0
        self.shared: Floats = np.array(self._slots, float)

    def _add(self, *values: Value) -> int:
        self._slots += values
        return len(self._slots) - len(values)

    def _dofs(self) -> list[tuple[int, int]]:
        structure, loads = self._structure, [0.0] * len(self._structure.dofs)
        for dof, force in self._model.loads.items():
            for i, share in structure.terms({dof: 1.0}).items():
                loads[i] = loads[i] + share * force
        table = []
        for i, dof in enumerate(structure.dofs):
            factors: tuple[Value, ...] = (0.0, 0.0, 0.0)
            if self._explicit and structure.diagonal:
                mass, damping = structure.diagonal[i]
                inverse = 1 / (mass + damping * self._step / 2)
                factors = (inverse, mass * inverse, damping * inverse)
            table.append(
                (self._add(*[0.0] * f.LOAD, loads[i], *factors), self._model.direction(dof))
            )
        self._add(*[0.0] * f.DOF_SIZE)
        return table

    def _pair_up(self, terms: Terms) -> tuple[int, int]:
        """Terms with opposite coefficients share a pair; the rest pair with the fixed record."""
        start, left = len(self._pairs), dict(terms)
        while left:
            i, c = left.popitem()
            opposite = (j for j, other in left.items() if not nonzero(other + c))
            j = next(opposite, len(self._structure.dofs))
            left.pop(j, None)
            if not nonzero(c + 1):
                i, j, c = j, i, 1.0
            slot = self._add(c) if nonzero(c - 1) else 0
            self._pairs.append((_dof_slot(i), _dof_slot(j), slot))
        return start, len(self._pairs)

    def _row(self, number: int, group: Group) -> tuple[int, ...]:
        stiffness, damping = group.stiffness, group.damping
        record = self._add(0.0, 0.0, stiffness, damping)
        pairs, first = self._pair_up(group.terms), len(self._parts)
        for spring in group.springs:
            self._records[id(spring)] = (record, [self._part(p) for p in spring.material.parts])
        tangent = sum(part.tangent for part in group.parts)
        # A damper's tangent is zero, but over one step its spring holds a massless node.
        reference = tangent + sum(
            part.law.over_step(self._step, *part.parameters) for part in group.parts
        )
        if group.parts and not self._explicit:
            self._devices.append((number, self._add(*[0.0] * f.REFERENCE, reference)))
        weights = self._add(stiffness + tangent, stiffness + reference + 2 * damping / self._step)
        return (record, *pairs, first, len(self._parts), weights)

    def _sort(self, rows: list[tuple[int, ...]]) -> tuple[list[list[int]], list[tuple[int, ...]]]:
        """Put the rows that have a loop of their own first, and give `quick` and `runs`."""
        none, spare = len(SHAPES) * len(QUICK_LAWS), _dof_slot(len(self._structure.dofs))
        one = self._add(1.0)

        def loop(row: tuple[int, ...]) -> int:
            pairs, parts = self._pairs_of(row), self._parts[row[f.FIRST_PART] : row[f.END_PART]]
            law = LAWS[parts[0][f.PART_LAW]] if parts else None
            if len(parts) > 1 or law not in QUICK_LAWS or not 1 <= len(pairs) <= 3:
                return none
            along_an_axis = len(pairs) == 1 and not pairs[0][f.COEFFICIENT]
            return (0 if along_an_axis else len(QUICK_LAWS)) + QUICK_LAWS.index(law)

        rows.sort(key=loop)
        quick: list[list[int]] = []
        runs: list[tuple[int, ...]] = []
        for kind, run in groupby((row for row in rows if loop(row) < none), key=loop):
            start = len(quick)
            for row in run:
                nonlinear = row[f.FIRST_PART] < row[f.END_PART]
                part = self._parts[row[f.FIRST_PART]][f.PART_RECORD] if nonlinear else 0
                quick.append([row[f.ROW_RECORD], part])
                idle = (spare, spare, f.GROUND + 3)  # a pair whose coefficient is zero
                for added, subtracted, coefficient in [*self._pairs_of(row), idle, idle][:3]:
                    quick[-1] += [added, subtracted, coefficient or one]
            runs.append((kind, start, len(quick)))
        return quick, runs

    def _pairs_of(self, row: tuple[int, ...]) -> list[tuple[int, int, int]]:
        return self._pairs[row[f.FIRST_PAIR] : row[f.END_PAIR]]

    def _part(self, part: Part) -> int:
        record = self._add(0.0, 0.0, *part.law.prepare(self._step, *part.parameters))
        self._parts.append((record, LAWS.index(part.law)))
        return record

    def _matrices(self, extremes: int, method: int) -> tuple[Ints, Ints]:
        size, devices = len(self._structure.dofs), len(self._devices)
        increments = min(self._model.increments, _MAX_INCREMENTS if self._parts else 1)
        first = self._structure.first_columns
        ends = np.cumsum(np.arange(size) - first + 1)
        shapes = len(self._slots) + devices**2
        matrix = shapes + devices * size
        end = matrix + (int(ends[-1]) if increments or not self._explicit else 0)
        if end > MAX_SLOTS:
            raise UnsupportedModelError(
                f"the model needs {end:,} matrix entries; the native solver takes {MAX_SLOTS:,}"
            )
        skyline = np.column_stack([first, matrix + ends - 1 - np.arange(size)])
        places = [extremes, len(self._slots), shapes, matrix, end, increments, method]
        return skyline, np.array(places, np.int64)

    def _motion(self, terms: Terms, field: int) -> Sum:
        """An explicit step has moved U and V on already, so the last move is taken back."""
        fields = [(field, 1.0)]
        if self._explicit and field != f.A:
            fields.append((f.V, -self._step) if field == f.U else (f.A, -self._step / 2))
        return [(_dof_slot(i) + at, c * by) for i, c in terms.items() for at, by in fields]

    def _force(self, spring: Spring, weight: Value) -> Sum:
        record, parts = self._records[id(spring)]
        found: Sum = [(record + f.D, spring.material.stiffness)]
        found += [(part + f.PART_FORCE, 1.0) for part in parts]
        if nonzero(spring.material.damping):
            rate = self._motion(self._structure.terms(spring.row), f.V)
            found += [(slot, c * spring.material.damping) for slot, c in rate]
        return [(slot, c * weight) for slot, c in found if nonzero(c * weight)]

    def _response(self, response: Response) -> Sum:
        try:
            if response.element is None:
                return self._of_node(response)
            return self._of_element(response)
        except InputError as error:
            raise type(error)(f"responses.{response.name}: {error}") from None

    def _of_node(self, response: Response) -> Sum:
        model, dof = self._model, (response.node or 0, (response.dof or 1) - 1)
        row = {dof: 1.0} | ({} if response.base is None else {(response.base, dof[1]): -1.0})
        for tag, _ in row:
            if dof[1] >= len(model.node(tag).mass):
                raise InputError(f"node {tag} has no dof {response.dof}")
        if response.quantity == "reaction":
            return self._reaction(dof)
        field = {"displacement": f.U, "drift": f.U, "velocity": f.V}.get(response.quantity, f.A)
        found = self._motion(self._structure.terms(row), field)
        if response.quantity == "absolute-acceleration":
            found.append((f.GROUND + model.direction(dof), 1.0))
        return found

    def _reaction(self, support: Dof) -> Sum:
        """With what reaches the support through ties."""
        model = self._model
        tied = {dof: row[support] for dof, row in model.ties.items() if support in row}
        shares = {support: 1.0} | tied
        heavy = {dof for dof, _, _ in model.masses()} & shares.keys()
        if support[1] not in model.node(support[0]).fixed or heavy:
            raise UnsupportedModelError(
                "the native solver gives reactions only at supports that carry no mass"
            )
        found: Sum = []
        for dof, share in shares.items():
            for spring in model.springs():
                if dof in spring.row:
                    found += self._force(spring, share * spring.row[dof])
            found.append((self._add(1.0), -share * model.loads.get(dof, 0.0)))
        return found

    def _of_element(self, response: Response) -> Sum:
        element = self._model.elements.get(response.element or 0)
        if element is None:
            raise InputError(f"there is no element {response.element}")
        if response.quantity == "element-response":
            raise UnsupportedModelError(
                "the native solver gives an element's deformation, force and stress only"
            )
        if response.component > len(element.components):
            raise InputError(f"element {response.element} has no component {response.component}")
        deformation, force = element.components[response.component - 1]
        if response.quantity == "deformation":
            return [(self._records[id(element.springs[i])][0], c) for i, c in deformation.items()]
        area = element.area if response.quantity == "stress" else 1.0
        if area is None:
            raise InputError(f"element {response.element} has no response 'stress'")
        return [
            term for i, c in force.items() for term in self._force(element.springs[i], c / area)
        ]


def _dof_slot(equation: int) -> int:
    return f.HEAD + equation * f.DOF_SIZE
