"""Laying any model out for the Newton kernel."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...core.problem import Ints
from .. import work
from ..layout import Layout, Sum, Terms
from ..members import MemberLoad
from ..model import Element, Model, Spring
from ..sparse.factors import solving_table
from ..sparse.pattern import pattern
from ..ties import Dof, Row
from ..values import Value, nonzero
from . import equations, rows
from . import records as r
from .elements import ElementRecords
from .iteration import KERNEL
from .program import Call, Lines, joined, over

_RADIANS = 0.01


class NewtonLayout(Layout):
    """Give it its responses, and then call `complete`."""

    def __init__(
        self, model: Model, step: float, modal_dashpots: Sequence[tuple[Row, Value]] = ()
    ) -> None:
        free, self._lumps = model.free(), model.masses()
        numbers = {dof: i for i, dof in enumerate(free)}
        self._reduced = {spring: model.reduced(spring.row) for spring in model.springs()}
        groups = [model.reduced({dof: 1.0}) for dof, _, _ in self._lumps]
        for element in model.elements.values():
            own = [self._reduced[spring] for spring in element.springs]
            coupled = element.beam or element.geometry
            groups += [{dof: 1.0 for row in own for dof in row}] if coupled else own
        linked = frozenset(frozenset(numbers[dof] for dof in group) for group in groups)
        self.pattern = pattern(len(free), linked)
        dofs = [free[i] for i in self.pattern.order]
        super().__init__(model, dofs, r.DOF_SIZE, r.FIRST_DOF - work.HEAD)
        self.kernel = KERNEL

        self._dashpots, self._elements = modal_dashpots, ElementRecords(self.slots, step)
        for tag, element in model.elements.items():
            self._elements.add(tag, element)
        self._limit_rotations()
        self._factors = self.slots.blank(len(model.loads))
        self._loaded = Lines()
        self._targets: dict[int, None] = {}
        self._preloads: dict[Spring, int] = {}  # of the linear springs
        self._on_nodes: dict[Dof, Sum] = defaultdict(list)
        self._place_loads()
        self._linear_matrix = self.slots.blank(self.pattern.slots)
        self.matrix = self.slots.blank(self.pattern.slots)

    def _limit_rotations(self) -> None:
        """Far beyond its strength a hinge carries nothing, which is in balance too, but is not
        where the step leads. So an iteration may turn a node only a little.
        """
        softens = self.model.softens
        for i, dof in enumerate(self.dofs):
            limited = softens and self.model.direction(dof) == 3
            self.slots.values[self.dof_record(i) + r.REACH] = _RADIANS if limited else np.inf

    def _place_loads(self) -> None:
        for factor, loads in enumerate(self.model.loads, self._factors):
            for dof, force in loads.on_nodes.items():
                self._on_nodes[dof].append((factor, force))
            for load in loads.on_members:
                self._load_member(self.model.elements[load.element], load, factor)
        for dof, forces in self._on_nodes.items():
            for i, share in self.terms({dof: 1.0}).items():
                for factor, force in forces:
                    self._load(self.dof_record(i) + work.LOAD, share * force, factor)

    def _load(self, target: int, amount: Value, factor: int) -> None:
        if nonzero(amount):
            self._targets[target] = None
            self._loaded.add(target, self.slots.constant(amount), factor)

    def _load_member(self, element: Element, load: MemberLoad, factor: int) -> None:
        beam = element.beam
        assert beam
        for tag, forces in zip(element.nodes, load.on_ends(beam.length), strict=True):
            for dof in range(len(self.model.nodes[tag].place)):
                force = sum(own * axis[dof] for own, axis in zip(forces, beam.axes, strict=True))
                self._on_nodes[tag, dof].append((factor, force))
        if beam.formulation == "force":
            for point, own in zip(beam.points, self._elements.sections[load.element], strict=True):
                by_code = load.section_forces(beam.length, point.place)
                for code, row in zip(point.section.codes, own, strict=True):
                    self._load(row + r.PRELOAD, by_code[code], factor)
            return
        # By virtual work, a basic force acts on the springs as its deformation is made of theirs.
        fixed = load.fixed_end_forces(beam.length)
        for (weights, _), force in zip(element.components, fixed, strict=False):
            for i, weight in weights.items():
                spring = element.springs[i]
                if beam.points:
                    target = self._elements.rows[spring] + r.PRELOAD
                else:
                    target = self._preloads.setdefault(spring, self.slots.blank(1))
                self._load(target, weight * force, factor)

    def deformation(self, spring: Spring) -> int:
        return self._elements.row(spring) + r.D

    def force(self, spring: Spring) -> Sum:
        return [(self._elements.row(spring) + r.ROW_FORCE, 1.0), *self.dashpot_force(spring)]

    def load(self, dof: Dof) -> Sum:
        return self._on_nodes.get(dof, [])

    def section(self, element: int, number: int, component: int, of_force: bool) -> Sum:
        row = self._elements.sections[element][number][component]
        return [(row + (r.ROW_FORCE if of_force else r.D), 1.0)]

    @cached_property
    def step_cost(self) -> float:
        """Rough seconds for one step of one sample."""
        linear = 6 * sum(map(len, self._reduced.values())) + 4 * len(self.pattern.places)
        if not self.model.is_nonlinear:
            return 1.5e-10 * linear
        return 1.5e-10 * (2 * linear + 12 * self._elements.laws.cost + self.pattern.operations / 2)

    def complete(self, count: int, static_only: bool = False) -> None:
        model, stages = self.model, Lines()
        for stage in (*model.stages, model.shaking):
            factors = [v for pair in zip(stage.starts, stage.rates, strict=True) for v in pair]
            factors += [0.0] * (2 * len(model.loads) - len(factors))
            stages.add(stage.increments, self.slots.constant(*factors))
        self.slots.values[r.MASS] = model.total_mass()
        self._passes = self._force_passes() | self._matrix_passes()
        numbers, states = solving_table(self.pattern, self.matrix, len(self.slots.values))
        solving = Lines(numbers, len(self.dofs))
        self._passes[r.FACTOR] = [over(solving, equations.factor)]
        self._passes[r.FORWARD] = [over(solving, equations.forward)]
        self._passes[r.BACKWARD] = [over(solving, equations.backward)]
        self._stages = stages
        self._entries = {
            r.STATES: states,
            r.OTHER_STATES: states + self._elements.laws.states,
            r.FACTORS: self._factors,
            r.FACTOR_COUNT: len(model.loads),
            r.STAGE_COUNT: len(model.stages),
            r.LOADS_CHANGE: model.loads_change,
            r.ALWAYS_FACTOR: self.pattern.operations < 2 * self._elements.laws.cost,
            r.STATIC_ONLY: static_only,
        }
        self.finish(count, states + 2 * self._elements.laws.states)

    def plan(self) -> Ints:
        return joined(self._passes, self._entries, self._stages)

    def _terms_of(self, spring: Spring) -> Terms:
        return self.numbered(self._reduced[spring])

    def _pairs(self, terms: Terms) -> list[int]:
        first, end = self.pair_up(terms)
        return [end - first, *(slot for pair in self.pairs[first:end] for slot in pair)]

    def _force_passes(self) -> dict[int, list[Call]]:
        slots, elements = self.slots, self._elements
        linear, opened = (Lines(), Lines()), (Lines(), Lines())  # without and with damping
        for spring in self._reduced:
            damping = spring.linear_damping
            constants = slots.constant(spring.material.stiffness, damping)
            if spring in elements.open:
                line = (elements.rows[spring], constants, *self._pairs(self._terms_of(spring)))
                opened[elements.open[spring]].add(*line)
            elif spring.row:
                own = (self._preloads.get(spring, work.ZERO), elements.rows.get(spring, 0))
                linear[nonzero(damping)].add(constants, *own, *self._pairs(self._terms_of(spring)))
        masses, modes, dofs = Lines(), Lines(), Lines()
        for dof, mass, alpha in self._lumps:
            pairs = self._pairs(self.terms({dof: 1.0}))
            masses.add(slots.constant(mass, alpha), self.model.direction(dof), *pairs)
        for row, damping in self._dashpots:
            modes.add(slots.blank(1), slots.constant(damping), *self._pairs(self.terms(row)))
        for dof in self.dofs:
            dofs.add(self.model.direction(dof))

        def forces(beginning: bool, between: list[Call]) -> list[Call]:
            both = (False, True)
            return [
                *(over(linear[d], rows.linear_rows, DAMPED=d) for d in both),
                *(over(opened[d], rows.deform, DAMPED=d, BEGINNING=beginning) for d in both),
                *between,
                over(elements.damped, rows.rayleigh, BEGINNING=beginning),
                *(over(opened[d], rows.resist, DAMPED=d) for d in both),
                over(masses, rows.masses),
                over(modes, rows.modal_dashpots, BEGINNING=beginning),
            ]

        targets = Lines(list(self._targets), len(self._targets))
        return {
            r.LOADS: [over(targets, rows.clear), over(self._loaded, rows.add_products)],
            r.BEGIN: [
                over(dofs, rows.predict),
                *forces(True, [over(elements.committed, rows.copy)]),
            ],
            r.EVALUATE: forces(False, elements.calls()),
            r.REMEMBER: [over(elements.remembered, rows.copy)],
            r.MOVE: [over(dofs, rows.move)],
            r.START_MOVING: [over(dofs, rows.start_moving)],
        }

    def _matrix_passes(self) -> dict[int, list[Call]]:
        """The linear part is assembled once for each stage, and the rest is added to a copy."""
        constant, changing, inertia, touched = Lines(), Lines(), Lines(), set[int]()
        for spring in self._reduced:
            k, c = spring.material.stiffness, spring.linear_damping
            if spring.row and (nonzero(k) or nonzero(c)):
                terms = self._terms_of(spring)
                record = self.slots.constant(k, 0.0, 0.0, c)
                constant.add(record, *self._products(self._linear_matrix, terms))
        for dof, mass, alpha in self._lumps:  # as a dashpot of m (2 / step + alpha)
            record = self.slots.blank(r.COUPLING_SIZE)
            inertia.add(record + r.DAMPING, self.slots.constant(mass), r.PER_STEP)
            inertia.add(record + r.DAMPING, self.slots.constant(mass * alpha), r.DYNAMIC)
            constant.add(record, *self._products(self._linear_matrix, self.terms({dof: 1.0})))
        for first, second, record in self._elements.couplings:
            other = None if first is second else self._terms_of(second)
            changing.add(
                record, *(line := self._products(self.matrix, self._terms_of(first), other))
            )
            touched.update(line[1::2])
        size, restored = self.pattern.slots, Lines()
        for slot in sorted(touched):
            restored.add(slot, slot - self.matrix + self._linear_matrix, 1)
        whole = Lines(list(range(self._linear_matrix, self._linear_matrix + size)), size)
        return {
            r.LINEAR_MATRIX: [
                over(inertia, rows.add_products),
                over(whole, rows.clear),
                over(constant, equations.assemble),
                over(Lines([self.matrix, self._linear_matrix, size], 1), rows.copy),
            ],
            r.ASSEMBLE: [
                over(restored, rows.copy),
                over(changing, equations.assemble),
            ],
        }

    def _products(self, matrix: int, terms: Terms, other: Terms | None = None) -> list[int]:
        """The entries of a a', or of a b' + b a', as the rest of a line of `assemble`."""
        entries: dict[tuple[int, int], Value] = {}
        for i, a in terms.items():
            for j, b in (terms if other is None else other).items():
                if other is not None or i >= j:
                    entry, times = (max(i, j), min(i, j)), 2 if other is not None and i == j else 1
                    entries[entry] = entries.get(entry, 0.0) + times * a * b
        line = [len(entries)]
        for entry, coefficient in entries.items():
            line += [matrix + self.pattern.places[entry], self.slots.constant(coefficient)]
        return line
