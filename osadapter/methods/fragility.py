"""Incremental dynamic analysis: the same samples at each intensity, and a fragility curve."""

import math
from dataclasses import replace

import numpy as np

from ..core.files import resolve_path, sha256
from ..core.problem import Floats
from ..motions.hazard import Hazard, read_hazard
from ..motions.hazard_columns import HazardKeys
from ..reliability import standard_normals
from ..reliability.fragility import fit_fragility
from ..reliability.sampling import binomial_interval
from ..running.backends import Backends
from ..running.ledger import Ledger
from ..study.schema import Fragility
from ..tables.measures import Measure
from ..tables.vocabulary import Quantity
from .answer import Answer, Entry, listed, unanswered

_SAMPLES_PER_RECORD = 20
_END_SHARE = 0.1


def fragility(backends: Backends) -> Answer:
    case = backends.case
    analysis, table = case.study.analysis, case.study.fragility
    assert table
    levels, hazard = np.array(table.levels), _hazard(backends, table)
    size, asked = len(case.nataf.names), analysis.samples or case.records * _SAMPLES_PER_RECORD
    each = math.ceil(asked / case.records) if size else 1
    count = each * case.records

    def work(ledger: Ledger) -> Answer:
        normals = standard_normals(count, size, analysis.seed, analysis.sampling)
        samples = case.samples(case.nataf.to_physical(normals), np.arange(count) % case.records)
        # The case is scaled to the highest level, which then sets the step too.
        runs = [
            ledger.evaluate(replace(samples, scale=samples.scale * x / levels[-1])) for x in levels
        ]
        if ledger.failed == ledger.total:
            return unanswered(ledger, "Every analysis failed.")
        answer, unsafe = Answer(ledger), np.stack([run.unsafe for run in runs], axis=1)
        clusters = unsafe.reshape(each, case.records, *unsafe.shape[1:]).mean(axis=0)
        for i, name in enumerate(case.limits.names):
            failed = clusters[..., i] if case.records > 1 else unsafe[..., i].astype(float)
            answer.limits[name] = {"fragility": _fit(name, levels, failed, hazard, answer)}
        peaks = np.array([run.peak for run in runs])
        for i, name in enumerate(case.responses.names):
            fractiles = np.quantile(
                np.nan_to_num(peaks[..., i], nan=np.inf), (0.16, 0.5, 0.84), axis=1, method="higher"
            )
            answer.responses[name] = {
                "ida": dict(zip(("p16", "median", "p84"), fractiles, strict=True))
            }
        if ledger.failed:
            answer.warnings.append(f"{ledger.failed} analyses failed and are counted as failures.")
        if answer.limits and all("median" not in e["fragility"] for e in answer.limits.values()):
            answer.error = "No fragility curve could be fitted."
        return answer

    return backends.simulate(work, "Incremental dynamic analysis", count * len(levels))[0]


def _hazard(backends: Backends, table: Fragility) -> Hazard | None:
    if not table.hazard:
        return None
    damping = 0.05 if table.measure == "sa" else None
    keys = HazardKeys(
        Measure(Quantity[table.measure.upper()], table.period, damping),
        table.hazard_site,
        table.hazard_column,
        table.hazard_units,
        table.hazard_years,
    )
    path = resolve_path(table.hazard, backends.case.study.folder)
    hazard = read_hazard(path, keys)
    backends.session.files[str(path)] = sha256(path)
    backends.session.read_as.append(hazard.how)
    backends.warnings += hazard.how.warnings
    return hazard


def _fit(name: str, levels: Floats, failed: Floats, hazard: Hazard | None, answer: Answer) -> Entry:
    entry: Entry = {"levels": levels, "fraction": failed.mean(axis=0)}
    try:
        curve = fit_fragility(levels, failed)
    except ValueError as error:
        which = "higher" if not failed.any() else "lower" if failed.all() else "closer"
        answer.warnings.append(f"{name}: no fragility curve: {error}. Try {which} levels.")
        return entry
    intensity = np.linspace(levels[0] / 2, levels[-1], 60)
    entry |= {"median": curve.median, "dispersion": curve.dispersion, "intensity": intensity}
    entry |= dict(zip(("curve", "lower", "upper"), curve.curve(intensity), strict=True))
    if not levels[0] <= curve.median <= levels[-1]:
        answer.warnings.append(f"{name}: the median lies outside the levels, and is extrapolated.")
    _, lower, upper = curve.curve(levels)
    counted = np.array([binomial_interval(round(n), len(failed)) for n in failed.sum(axis=0)]).T
    if (apart := levels[(counted[0] > upper) | (counted[1] < lower)]).size:
        answer.warnings.append(
            f"{name}: the lognormal curve misses the failures counted at "
            f"{listed([f'{level:g} g' for level in apart])}. Rely on the counts."
        )
    if hazard is not None:
        entry["annual_rate"], ends = curve.annual_rate(hazard.intensity, hazard.rate)
        if ends > _END_SHARE:
            answer.warnings.append(
                f"{name}: the annual rate depends on the hazard beyond the table's ends; extend it."
            )
    return entry
