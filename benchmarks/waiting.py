"""How long a user waits for whole commands, as a Markdown table. Run it on an idle machine.

    python benchmarks/waiting.py

Each command starts a new interpreter and writes all of its files to a new folder.
"""

import psutil
from measuring import HEADING, best, command, on_one_core, row, set_flags, spread

BUILDING = ("run", "oil-damper-frame")
COUNTS = {"native": (10_000, 210_000), "opensees": (2, 32)}
ROUNDS = 5


def seconds(*words: str) -> float:
    return best(lambda: command(*words)[0])


def one_more_sample(backend: str, workers: int) -> float:
    """The slope between a small and a large simulation, so without what every run costs."""
    words = (*BUILDING, f"--backend={backend}", f"--workers={workers}")
    few, many = COUNTS[backend]
    short, long = (
        command(*words, *set_flags(analysis__method="monte-carlo", analysis__samples=count))[0]
        for count in (few, many)
    )
    return (long - short) / (many - few)


def bundled_studies() -> None:
    row("`osadapter --help`", f"{seconds('--help'):.2f} s")
    first = best(lambda: command(*BUILDING, fresh_cache=True)[0])
    row("The first `run oil-damper-frame`, which compiles", f"{first:.1f} s")
    row("The same, compiled, in a new folder", f"{seconds(*BUILDING):.1f} s")
    row("The same with `--backend native`", f"{seconds(*BUILDING, '--backend=native'):.1f} s")
    row("`run self-centering`", f"{seconds('run', 'self-centering'):.0f} s")
    row("`run space-grid`", f"{seconds('run', 'space-grid'):.0f} s")


def further_samples() -> None:
    over_opensees, over_one_core, costs = [], [], []
    for _ in range(ROUNDS):
        with on_one_core():
            theirs, ours = one_more_sample("opensees", 1), one_more_sample("native", 1)
        over_opensees.append(theirs / ours)
        costs.append(ours * 1e3)
        if psutil.cpu_count() > 1:
            over_one_core.append(ours / one_more_sample("native", 2))
    row("One more native sample of the storey model, in ms", spread(costs, ".3f"))
    row("The same sample, OpenSees over native", spread(over_opensees, ",.0f"))
    if over_one_core:
        row("The same native run, two cores over one", spread(over_one_core, ".2f"))


if __name__ == "__main__":
    print(HEADING)
    bundled_studies()
    further_samples()
