"""Monte Carlo."""

from ..results.answer import Answer
from ..results.findings import Findings
from ..running.runs import Task
from ..running.solvers import Solvers
from ..trust.solver_check import run_checked
from .method import Method
from .shared.simulation import simulate

_SAMPLES = 10_000
_MOST_FOR_A_TARGET = 200_000


class MonteCarlo(Method[Findings]):
    name = "monte-carlo"
    explanation = "Pf is the share of the samples that exceed the limit."
    findings = Findings
    shared_keys = ("samples", "sampling", "target_cov", "target_beta")

    def compute(self, solvers: Solvers) -> Answer[Findings]:
        analysis = solvers.case.study.analysis
        count = analysis.samples or (_MOST_FOR_A_TARGET if analysis.target_cov else _SAMPLES)
        return run_checked(solvers, Task(lambda runs: simulate(runs, count), "Simulating", count))[
            0
        ]
