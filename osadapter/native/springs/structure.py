"""A model of springs on numbered equations, and what its steps may be and cost."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...core.problem import Floats
from ..layout import Terms
from ..materials.law import Part
from ..model import Model, Spring
from ..sparse.pattern import pattern
from ..ties import Dof, Row
from ..values import Value, nonzero


@dataclass
class Group:
    """The springs that share one deformation row."""

    terms: Terms
    springs: list[Spring]

    @property
    def parts(self) -> list[Part]:
        return [part for spring in self.springs for part in spring.material.parts]

    @property
    def stiffness(self) -> Value:
        return sum(spring.material.stiffness for spring in self.springs)

    @property
    def damping(self) -> Value:
        return sum(spring.damping_at_rest for spring in self.springs)


@dataclass(frozen=True)
class Lump:
    terms: Terms
    mass: Value
    alpha: Value
    direction: int


class Structure:
    def __init__(self, model: Model, count: int) -> None:
        self.model, self.count = model, count
        free = model.free()
        self._numbers = {dof: i for i, dof in enumerate(free)}
        groups: dict[object, Group] = {}
        for spring in model.springs():
            terms = self.terms(spring.row)
            key = tuple((i, id(c) if isinstance(c, np.ndarray) else c) for i, c in terms.items())
            groups.setdefault(key, Group(terms, [])).springs.append(spring)
        self.groups = list(groups.values())
        lumps = [(self.terms({d: 1.0}), m, a, model.direction(d)) for d, m, a in model.masses()]
        self.lumps = [Lump(*lump) for lump in lumps if lump[0]]
        rows = [group.terms for group in self.groups] + [lump.terms for lump in self.lumps]
        self.pattern = pattern(len(free), frozenset(map(frozenset, rows)))
        self.dofs: list[Dof] = [free[i] for i in self.pattern.order]
        self._numbers = {dof: i for i, dof in enumerate(self.dofs)}
        for terms in rows:
            renumbered = {self._numbers[free[i]]: c for i, c in terms.items()}
            terms.clear()
            terms.update(renumbered)

    def terms(self, row: Row) -> Terms:
        return {self._numbers[dof]: c for dof, c in self.model.reduced(row).items()}

    def _incidence(self, rows: list[Terms]) -> csr_array:
        columns = np.array([i for terms in rows for i in terms], np.int32)
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)
        return csr_array((np.ones(len(columns)), columns, starts), (len(rows), len(self._numbers)))

    @property
    def devices(self) -> int:
        return sum(bool(group.parts) for group in self.groups)

    @cached_property
    def diagonal(self) -> list[tuple[Value, Value]] | None:
        """Each equation's mass and mass-proportional damping; None if explicit steps cannot be."""
        masses: list[tuple[Value, Value]] = [(0.0, 0.0)] * len(self.dofs)
        for lump in self.lumps:
            (i, share), *others = lump.terms.items()
            if others or nonzero(share - 1) or self.model.direction(self.dofs[i]) != lump.direction:
                return None
            masses[i] = (masses[i][0] + lump.mass, masses[i][1] + lump.mass * lump.alpha)
        bounded = not any(np.isinf(part.steepest).any() for g in self.groups for part in g.parts)
        return masses if bounded and all(np.any(mass > 0) for mass, _ in masses) else None

    def stable_steps(self) -> Floats:
        """For each sample, a step h with h²K + 4hC safely below 4M; 0 if there is none."""
        if self.diagonal is None:
            return np.zeros(self.count)
        steepest = [g.stiffness + sum(part.steepest for part in g.parts) for g in self.groups]
        with np.errstate(all="ignore"):
            k, c = map(self._eigenvalue_bound, (steepest, [g.damping for g in self.groups]))
            return np.nan_to_num(3.6 / (2 * c + np.sqrt(4 * c * c + 3.6 * k)), posinf=1e9)

    def _eigenvalue_bound(self, weights: list[Value]) -> Floats:
        """Above the largest eigenvalue of M⁻¹ Σ w b b', by the Collatz-Wielandt inequality."""
        rows = self._incidence([group.terms for group in self.groups])
        entries = np.arange(rows.nnz)
        by_row = csr_array((rows.data, entries, rows.indptr), (rows.shape[0], rows.nnz))
        by_dof = csr_array((rows.data, (rows.indices, entries)), (rows.shape[1], rows.nnz))
        b = np.abs(self._table([c for group in self.groups for c in group.terms.values()]))
        w, mass = np.abs(self._table(weights)), self._table([m for m, _ in self.diagonal or ()])
        x = y = 1 / np.sqrt(mass)
        for _ in range(4):
            x = y / y.max(axis=0) + 1e-3 if y.any() else x
            y = by_dof @ (b * (by_row.T @ (w * (by_row @ (b * x[rows.indices]))))) / mass
        return np.broadcast_to((y / x).max(axis=0), self.count)

    def _table(self, values: list[Value]) -> Floats:
        varying = any(isinstance(value, np.ndarray) and value.ndim for value in values)
        table = np.empty((len(values), self.count if varying else 1))
        for i, value in enumerate(values):
            table[i] = value
        return table

    def step_costs(self) -> tuple[float, float]:
        """Rough seconds for one explicit and one implicit step of one sample."""
        terms = sum(len(group.terms) + 3 for group in self.groups)
        laws = 3 * sum(part.law.cost for group in self.groups for part in group.parts)
        devices, size = self.devices, len(self.dofs)
        entries = sum(map(len, self.pattern.columns))
        explicit = terms + laws + 3 * size
        implicit = (
            explicit + 10 * size + entries + devices * (size / 2 + 2 * devices + 30) + 3 * laws
        )
        return 1.5e-10 * explicit, 1.5e-10 * implicit
