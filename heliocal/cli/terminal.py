"""Notes, progress bars and errors on a terminal. Users' text is never read as markup."""

import contextlib
import logging
from collections.abc import Iterator

from rich import progress as bars
from rich.console import Console

from heliocal.messages import log
from sunsky.work import Progress

output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
errors = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


class _Notes(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            errors.print(f"Warning: {record.getMessage()}", style="yellow")
        else:
            output.print(record.getMessage(), style="dim")


@contextlib.contextmanager
def showing() -> Iterator[Progress]:
    """Print the notes of the stages, and give them a callback that draws their progress."""
    columns = bars.TextColumn("{task.description}"), bars.BarColumn(), bars.TimeElapsedColumn()
    display = bars.Progress(*columns, console=output, disable=not output.is_terminal)
    tasks: dict[str, bars.TaskID] = {}

    def progress(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = display.add_task(stage)
            if display.disable:
                output.print(f"{stage}...")
        display.update(tasks[stage], completed=done, total=total)

    handler, level = _Notes(), log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        with contextlib.nullcontext() if display.disable else display:
            yield progress
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
