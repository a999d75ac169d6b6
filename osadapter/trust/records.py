"""Where a suite's figures lie for other records like its own, by `reliability.records`."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from ..core.cautions import Caution
from ..core.records import Interval
from ..reliability.records import RecordScatter, spanning
from ..results.answer import Answer
from ..results.findings import Best, Capacity, Findings, LimitFindings, SystemFindings
from ..running.by_record import ByRecord

_NEGLIGIBLE = 1e-9  # a Pf that the records' model need not be matched to more closely
_NEARLY_ALL = 0.9


def with_record_intervals(answer: Answer[Findings]) -> Answer[Findings]:
    """The findings must have their `best`."""
    found = answer.findings
    by_record = answer.check.by_record if answer.check else answer.by_record
    if not (by_record and found.system and found.system.best):
        return answer
    limits = {
        name: _of_limit(by_record, i, limit) for i, (name, limit) in enumerate(found.limits.items())
    }
    system, best = found.system, found.system.best
    if best.pf is not None:
        scatter = by_record.of_system().matching(_known(best))
        low, high = _interval(scatter, best)
        # Any limit's failure is the system's.
        high = max([high, *(one.ci_records[1] for one in limits.values() if one.ci_records)])
        needed = scatter.records_to_halve()
        system = system.merged(SystemFindings(ci_records=(low, high), records_to_halve=needed))
        if not (best.is_bound and best.ci and not best.ci[0]):
            answer = answer.warned(*_carried_by_few(scatter, by_record, needed))
    return replace(answer, findings=found.merged(Findings(limits=limits, system=system)))


def _known(best: Best) -> Interval:
    """What the run has shown of the suite's own Pf."""
    low, high = best.ci or (best.pf or 0, best.pf or 0)
    return (low, high) if high > _NEGLIGIBLE else (0.0, _NEGLIGIBLE)


def _interval(scatter: RecordScatter, best: Best) -> Interval:
    """It holds the suite's own interval too, and so the error of sampling the variables."""
    return spanning(scatter.pf_interval(), best.ci or (best.pf or 0, best.pf or 0))


def _of_limit(by_record: ByRecord, number: int, limit: LimitFindings) -> LimitFindings:
    if not limit.best or limit.best.pf is None:
        return limit
    scatter, design = by_record.of_limit(number).matching(_known(limit.best)), limit.design
    if design and limit.best_design and (capacity := limit.best.capacity):
        case = by_record.case
        target = float(ndtr(-(case.study.analysis.target_beta or 0)))
        demands = by_record.of_peak(case.limits.responses[number], capacity)
        least, most = demands.matching((target, target)).quantile_interval(target)
        low, high = limit.best_design.ci or (None, None)
        ends = (capacity * math.exp(-most), capacity * math.exp(-least))
        ends = spanning(ends, (low or capacity, high or capacity))
        design = Capacity(**design, ci_records=ends)
    return limit.merged(LimitFindings(ci_records=_interval(scatter, limit.best), design=design))


def _carried_by_few(
    scatter: RecordScatter, by_record: ByRecord, needed: int | None
) -> list[Caution]:
    each, records = scatter.each_pf, np.unique(by_record.outcome.motion)
    worst = np.argsort(-each, kind="stable")
    for count in (1, 2):
        if count < len(each) and each[worst[:count]].sum() >= _NEARLY_ALL * each.sum() > 0:
            which = " and ".join(map(str, sorted(records[worst[:count]])))
            subject = f"Record {which} carries" if count == 1 else f"Records {which} carry"
            advice = f" About {needed:,} records would halve the interval." if needed else ""
            text = (
                f"{subject} {each[worst[:count]].sum() / each.sum():.0%} of the failures among the "
                f"{by_record.case.records:,} records, so another suite would give quite another "
                f"Pf. Use the interval for other records.{advice}"
            )
            return [Caution("few-records-fail", text)]
    return []
