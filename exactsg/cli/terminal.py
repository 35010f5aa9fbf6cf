"""Where output goes: results to standard output; notes and progress to standard error."""

import json
import logging
import signal
import sys
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from exactsg import feedback
from exactsg.errors import InputError


def print_lines(lines: Iterable[str]) -> None:
    print("\n".join(lines))


def print_json(record: dict[str, Any]) -> None:
    print(json.dumps(record, indent=1))


def check_outputs(as_json: bool, format: str | None = None, picture: Path | None = None) -> None:
    """Before the work, so that none of it is lost to a misspelt option."""
    if format is not None:
        from exactsg.report.document import new_document

        new_document(format)
        if as_json:
            raise InputError("--json and --format ask for different things; choose one")
    if picture is not None:
        from exactsg.report.plots import check_target

        check_target(picture)


def draw(results: object, picture: Path | None, span: str | None = None) -> None:
    if picture is not None:
        from exactsg.report.plots import plot

        plot(results, picture, span=span)


class _Notes(logging.Handler):
    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        if record.getMessage() not in self.said:
            self.said.add(record.getMessage())
            print(f"note: {record.getMessage()}", file=sys.stderr)


class _Bars:
    def __init__(self) -> None:
        self.bars: Any = None

    @contextmanager
    def __call__(
        self, label: str, total: float | None, blocking: bool
    ) -> Iterator[feedback.Report]:
        with ExitStack() as stack:
            if blocking:
                stack.callback(
                    signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_DFL)
                )
            if not sys.stderr.isatty():
                yield lambda done: None
                return
            if self.bars is None:
                self.bars = stack.enter_context(_rich_progress())
                stack.callback(setattr, self, "bars", None)
                # Ctrl-C in a blocking call ends the process before the cursor could be restored.
                self.bars.console.show_cursor(True)
            task = self.bars.add_task(label, total=total)
            stack.callback(self.bars.remove_task, task)
            yield lambda done: self.bars.update(task, completed=done)


def _rich_progress() -> Any:
    from rich.console import Console
    from rich.progress import Progress

    return Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)


@contextmanager
def attached() -> Iterator[None]:
    """Show notes and progress for as long as a command runs."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A pipe on Windows has a code page without Greek letters; files should be UTF-8.
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="replace")
    notes = _Notes()
    feedback.logger.addHandler(notes)
    bars, wording = feedback.display.set(_Bars()), feedback.on_command_line.set(True)
    try:
        yield
    finally:
        feedback.display.reset(bars)
        feedback.on_command_line.reset(wording)
        feedback.logger.removeHandler(notes)
