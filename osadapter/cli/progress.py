"""Progress on standard error: a bar with the time left on a terminal, plain lines elsewhere."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich import progress
from rich.console import Console

from ..display.wrapping import wrapped
from ..study.processes import Notice

_LINE_SECONDS = 10


@contextmanager
def shown_progress() -> Iterator[Callable[[str, int, int], None]]:
    terminal, current, printed = sys.stderr.isatty(), "", 0.0
    bar = progress.Progress(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TextColumn("{task.fields[count]}"),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
    )

    def show(stage: str, done: int, total: int) -> None:
        nonlocal current, printed
        if isinstance(stage, Notice):
            bar.console.print(wrapped(stage), markup=False, highlight=False, soft_wrap=True)
            return
        count = f"{done:,}/{total:,}" if total else f"{done:,}" if done else ""
        if terminal:
            if stage != current:
                for task in bar.task_ids:
                    bar.remove_task(task)
                bar.add_task(stage, total=total or None, count=count)
            bar.update(bar.task_ids[0], completed=done, count=count)
        elif stage != current or time.monotonic() > printed + _LINE_SECONDS:
            print(f"{stage} {count}".strip(), file=sys.stderr, flush=True)
            printed = time.monotonic()
        current = stage

    if terminal:
        bar.start()
    try:
        yield show
    finally:
        if terminal:
            bar.stop()
