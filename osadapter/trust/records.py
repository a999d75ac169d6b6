"""Where a suite's figures lie for other records like its own, by `reliability.records`."""

import math
from dataclasses import replace

import numpy as np

from ..core.cautions import Caution
from ..core.problem import Ints
from ..core.records import Interval
from ..errors import listed
from ..reliability.records import RecordScatter, spanning
from ..results.answer import Answer
from ..results.findings import Best, Capacity, Findings, LimitFindings, SystemFindings
from ..running.by_record import ByRecord

_NEGLIGIBLE = 1e-9  # a Pf that the records' model need not be matched to more closely
_NEARLY_ALL = 0.9
_FEW_LIMITS = 20  # among more, such as a roof's members, some are always carried by few records


def with_record_intervals(answer: Answer[Findings]) -> Answer[Findings]:
    """The findings must have their `best`."""
    found = answer.findings
    by_record = answer.check.by_record if answer.check else answer.by_record
    if not (by_record and found.system and found.system.best):
        return answer
    limits, carried = dict(found.limits), []
    for i, (name, limit) in enumerate(found.limits.items()):
        if limit.best and limit.best.pf is not None:
            scatter = by_record.of_limit(i).matching(_known(limit.best))
            interval, design = _interval(scatter, limit.best), _design(by_record, i, limit)
            limits[name] = limit.merged(LimitFindings(ci_records=interval, design=design))
            if len(limits) <= _FEW_LIMITS and len(_carriers(scatter, limit.best)):
                carried.append(name)
    system, best = found.system, found.system.best
    if best.pf is not None:
        scatter = by_record.of_system().matching(_known(best))
        low, high = _interval(scatter, best)
        # Any limit's failure is the system's.
        each = [one.ci_records for one in limits.values() if one.ci_records]
        low, high = np.max([(low, high), *each], axis=0).tolist()
        low = min(low, _known(best)[0])
        needed = scatter.records_to_halve()
        system = system.merged(SystemFindings(ci_records=(low, high), records_to_halve=needed))
        answer = answer.warned(*_carried_by_few(by_record, scatter, best, carried, needed))
    return replace(answer, findings=found.merged(Findings(limits=limits, system=system)))


def _known(best: Best) -> Interval:
    """What the run has shown of the suite's own Pf."""
    low, high = best.ci or (best.pf or 0, best.pf or 0)
    return (low, high) if high > _NEGLIGIBLE else (0.0, _NEGLIGIBLE)


def _interval(scatter: RecordScatter, best: Best) -> Interval:
    """It holds the suite's own interval too, and so the error of sampling the variables."""
    return spanning(scatter.pf_interval(), best.ci or (best.pf or 0, best.pf or 0))


def _design(by_record: ByRecord, number: int, limit: LimitFindings) -> Capacity | None:
    best, case = limit.best_design, by_record.case
    if not (limit.design and best and (capacity := best.capacity)):
        return limit.design
    target = case.target_pf
    demands = by_record.of_peak(case.limits.responses[number], capacity)
    least, most = demands.matching((target, target)).quantile_interval(target)
    low, high = best.ci or (None, None)
    ends = (capacity * math.exp(-most), capacity * math.exp(-least))
    return Capacity(**limit.design, ci_records=spanning(ends, (low or capacity, high or capacity)))


def _carriers(scatter: RecordScatter, best: Best) -> Ints:
    """The one or two records that carry nearly all failures, if there are such."""
    each, worst = scatter.each_pf, np.argsort(-scatter.each_pf, kind="stable")
    has_failures = best.pf and not (best.is_bound and best.ci and not best.ci[0])
    for count in (1, 2):
        enough = each[worst[:count]].sum() >= _NEARLY_ALL * each.sum() > 0
        if has_failures and count < len(each) and enough:
            return worst[:count]
    return worst[:0]


def _carried_by_few(
    by_record: ByRecord, system: RecordScatter, best: Best, limits: list[str], needed: int | None
) -> list[Caution]:
    """Of the system; or else of `limits`, which are carried by few though the system is not."""
    if len(carriers := _carriers(system, best)):
        numbers = sorted(np.unique(by_record.outcome.motion)[carriers].tolist())
        which = " and ".join(map(str, numbers))
        share = system.each_pf[carriers].sum() / system.each_pf.sum()
        subject = f"Record {which} carries" if len(carriers) == 1 else f"Records {which} carry"
        text = f"{subject} {share:.0%} of the failures"
    elif limits:
        text, needed = f"One or two records carry nearly all failures of {listed(limits)}", None
    else:
        return []
    text += (
        f" among the {by_record.case.records:,} records, so another suite would give quite another "
        "Pf. Use the interval for other records."
    )
    if len(carriers):
        assert by_record.case.shaking
        names = {one.motion: one.name for one in reversed(by_record.case.shaking.applied)}
        text += "".join(f" Record {number} is {names[number]}." for number in numbers)
    if needed:
        text += f" About {needed:,} records would halve the interval."
    return [Caution("few-records-fail", text)]
