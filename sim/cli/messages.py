"""What goes to standard error: errors, notices and the progress bar."""

import codecs
import logging
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from sim.rendering.characters import printable

PLAIN_SIGNS = "warrantysim-plain-signs"
_SIGNS = {"─": "-", "■": "#", "±": "+/-", "−": "-", "–": "-", "×": "x", "…": "...", "≤": "<=", "≥": ">="}
_QUIET_SECONDS = 1.0


def _plain_signs(error: UnicodeError) -> tuple[str, int]:
    """Stand-ins for the characters that a terminal's encoding lacks."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = error.object[error.start : error.end]
    return "".join(_SIGNS.get(sign) or sign.encode("unicode_escape").decode() for sign in lacking), error.end


codecs.register_error(PLAIN_SIGNS, _plain_signs)


def say(message: str) -> None:
    with suppress(OSError):  # With standard error gone there is nobody to tell.
        print(printable(message), file=sys.stderr, flush=True)


class _Notices(logging.Handler):
    """Prints each notice once, however many cases of a study raise it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = record.getMessage()
        if message not in self._said:
            self._said.add(message)
            say(f"Note: {message}")


@contextmanager
def notices() -> Iterator[None]:
    logger, handler = logging.getLogger("sim"), _Notices()
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


@contextmanager
def progress_bar(label: str = "Simulating") -> Iterator[Callable[[int, int], None] | None]:
    """A callback of (done, total) whose bar appears once the work proves long. None without a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    bar = progress.Progress(
        progress.TextColumn(label),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    )
    # It pulses until the work can be counted, as while a file is read.
    task, timer = bar.add_task(label, total=None), threading.Timer(_QUIET_SECONDS, bar.start)
    timer.start()
    try:
        yield lambda done, total: bar.update(task, completed=done, total=total)
    finally:
        timer.cancel()
        timer.join()
        bar.live.stop()
