"""Monte Carlo."""

from ..results.answer import Answer
from ..results.findings import Findings
from ..running.forecast import FITTED_TO_TIME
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
    has_random_samples = True
    shared_keys = ("samples", "sampling", "target_cov", "target_beta")

    def compute(self, solvers: Solvers) -> Answer[Findings]:
        analysis = solvers.case.study.analysis
        usual = _MOST_FOR_A_TARGET if analysis.target_cov else solvers.case.usual_samples(_SAMPLES)
        count = analysis.samples or usual
        task = Task(lambda runs: simulate(runs, count), "Simulating", count, shorter=FITTED_TO_TIME)
        return run_checked(solvers, task)[0]
