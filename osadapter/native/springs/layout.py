"""Laying a model of springs out for the explicit or the condensed kernel."""

import numpy as np

from ...core.problem import Ints, Problem
from .. import work
from ..layout import Layout, Sum, Terms, table
from ..materials.law import Law, Part
from ..model import Spring
from ..sparse.factors import solving_table
from ..ties import Dof, Row
from ..values import Value
from . import central, condensed
from . import forces as f
from .structure import Group, Structure
from .unrolled import unrolled_piece

_MAX_INCREMENTS = 20


class SpringLayout(Layout):
    def __init__(self, structure: Structure, problem: Problem, explicit: bool, step: float) -> None:
        super().__init__(structure.model, structure.dofs, f.DOF_SIZE, f.FIRST_DOF - work.HEAD)
        self.kernel = condensed.KERNEL
        if explicit:
            self.kernel = central.LOADED_KERNEL if structure.model.stages else central.KERNEL
        self._structure, self._step, self._explicit = structure, step, explicit
        self.slots.values[f.STEP], self.slots.values[f.PER_STEP] = step, 1 / step
        self._loads = self._static_loads()
        self._parts: list[tuple[int, Law]] = []
        self._devices: list[tuple[int, int]] = []
        self._records: dict[Spring, tuple[int, list[int]]] = {}  # of its row, and of its parts
        with np.errstate(all="ignore"):
            self._dofs = [self._dof(i) for i in range(len(self.dofs))]
            self._rows = [self._row(i, group) for i, group in enumerate(structure.groups)]
        for dof, force in self._loads.items():
            for i, share in self.terms({dof: 1.0}).items():
                slot = self.dof_record(i) + work.LOAD
                self.slots.values[slot] = self.slots.values[slot] + share * force
        self._masses = [
            (
                *self.pair_up(lump.terms),
                self.slots.add(lump.mass),
                lump.direction,
                self.slots.add(lump.mass * (4 / step**2 + 2 * lump.alpha / step)),
            )
            for lump in (() if explicit else structure.lumps)
        ]
        self.measure_responses(problem)
        self._equations, self._places, end = self._matrices()
        self.finish(structure.count, end)

    def plan(self) -> f.Plan:
        loops: dict[tuple[Law | None, bool] | None, list[tuple[int, ...]]] = {}
        for row in self._rows:
            loops.setdefault(self._loop(row), []).append(row)
        others = loops.pop(None, [])
        rows: list[tuple[int, ...]] = []
        runs = []
        for loop, own in loops.items():
            assert loop
            runs.append((central.quick_piece(*loop), len(rows), len(own)))
            rows += own
        singly = others or self.model.stages
        return f.Plan(
            table(self._dofs, 2),
            table(rows + others, 6),
            table(self.pairs, work.PAIR_WIDTH),
            table([(slot, f.part_piece(law) if singly else 0) for slot, law in self._parts], 2),
            table(self._masses, 5),
            table(self._devices, 2),
            table([self._quick(row) for row in rows], central.WIDTH),
            table(runs, f.RUN_WIDTH),
            self._equations,
            self._places,
        )

    def unrolled(self) -> int:
        loops = {row[f.ROW_RECORD]: loop for row in self._rows if (loop := self._loop(row))}
        if len(loops) < len(self._rows):
            return 0
        return unrolled_piece(self.plan(), loops, self.gauges, len(self.shared))

    def _static_loads(self) -> Row:
        total: Row = {}
        factors = self.model.stages[-1].ends if self.model.stages else []
        for loads, factor in zip(self.model.loads, factors, strict=False):
            for dof, force in loads.on_nodes.items():
                total[dof] = total.get(dof, 0.0) + factor * force
        return total

    def _dof(self, equation: int) -> tuple[int, int]:
        record = self.dof_record(equation)
        if self._explicit and self._structure.diagonal:
            mass, damping = self._structure.diagonal[equation]
            per_force = self._step / (mass + damping * self._step / 2)
            factors = [per_force, mass * per_force, 1 - damping * per_force]
            self.slots.values[record + f.PER_FORCE : record + f.PER_SPEED + 1] = factors
        return record, self.model.direction(self.dofs[equation])

    def _row(self, number: int, group: Group) -> tuple[int, ...]:
        stiffness, damping = group.stiffness, group.damping
        record = self.slots.add(0.0, 0.0, stiffness, damping / (2 * self._step))
        pairs, first = self.pair_up(group.terms), len(self._parts)
        for spring in group.springs:
            self._records[spring] = (record, [self._part(p) for p in spring.material.parts])
        tangent = sum(part.tangent for part in group.parts)
        # A damper's tangent is zero, but over one step its spring holds a massless node.
        reference = tangent + sum(
            part.law.over_step(self._step, *part.parameters) for part in group.parts
        )
        if group.parts and not self._explicit:
            self._devices.append((number, self.slots.add(*[0.0] * f.REFERENCE, reference)))
        weights = self.slots.add(
            stiffness + tangent, stiffness + reference + 2 * damping / self._step
        )
        return (record, *pairs, first, len(self._parts), weights)

    def _part(self, part: Part) -> int:
        record = self.slots.add(0.0, *[0.0] * part.law.states, *part.constants(self._step))
        self._parts.append((record, part.law))
        return record

    def _loop(self, row: tuple[int, ...]) -> tuple[Law | None, bool] | None:
        """The arguments of the row's `quick_piece`, if it has one."""
        pairs, parts = self._pairs_of(row), self._parts[row[f.FIRST_PART] : row[f.END_PART]]
        if not self._explicit or len(parts) > 1 or not 1 <= len(pairs) <= 3:
            return None
        return parts[0][1] if parts else None, len(pairs) > 1 or bool(pairs[0][work.COEFFICIENT])

    def _quick(self, row: tuple[int, ...]) -> list[int]:
        nonlinear, spare = row[f.FIRST_PART] < row[f.END_PART], self.dof_record(len(self.dofs))
        line = [row[f.ROW_RECORD], self._parts[row[f.FIRST_PART]][0] if nonlinear else 0]
        idle = (spare, spare, work.ZERO)
        for added, subtracted, coefficient in [*self._pairs_of(row), idle, idle][:3]:
            line += [added, subtracted, coefficient or work.ONE]
        return line

    def _pairs_of(self, row: tuple[int, ...]) -> list[tuple[int, int, int]]:
        return self.pairs[row[f.FIRST_PAIR] : row[f.END_PAIR]]

    def _matrices(self) -> tuple[Ints, Ints, int]:
        """`Plan.equations`, `Plan.places`, and the end of the slots that they take."""
        size, devices = len(self.dofs), len(self._devices)
        increments = sum(stage.increments for stage in self.model.stages)
        increments = min(increments, _MAX_INCREMENTS if self._parts else 1)
        flexibility = len(self.slots.values)
        shapes = flexibility + devices**2
        equations, end = list[int](), shapes + devices * size
        if increments or not self._explicit:
            equations, end = solving_table(self._structure.pattern, end, end)
        return (
            np.array(equations, np.int64),
            np.array([flexibility, shapes, increments], np.int64),
            end,
        )

    def motion(self, terms: Terms, field: int) -> Sum:
        """An explicit step has moved U and V on already, so the last move is taken back."""
        found = super().motion(terms, field)
        if self._explicit and field != work.A:
            faster, by = (work.V, -self._step) if field == work.U else (work.A, -self._step / 2)
            found += [(slot, c * by) for slot, c in super().motion(terms, faster)]
        return found

    def deformation(self, spring: Spring) -> int:
        return self._records[spring][0] + f.D

    def force(self, spring: Spring) -> Sum:
        found: Sum = [(self.deformation(spring), spring.material.stiffness)]
        found += [(part + f.PART_FORCE, 1.0) for part in self._records[spring][1]]
        return found + self.dashpot_force(spring)

    def load(self, dof: Dof) -> Sum:
        force: Value = self._loads.get(dof, 0.0)
        return [(work.ONE, force)]
