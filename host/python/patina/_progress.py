"""The progress of a long call, in a terminal or a notebook."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object] | None
"""Whether to show it, or a function of the task and its share. None shows it to a person."""
Show: TypeAlias = Callable[[str, float, str], None]

QUIET_SECONDS = 0.5


def _notebook() -> Any:
    """IPython's `display`, if a kernel runs this."""
    ipython = sys.modules.get("IPython")
    shell = ipython.get_ipython() if hasattr(ipython, "get_ipython") and ipython else None
    return sys.modules["IPython.display"].display if hasattr(shell, "kernel") else None


class _Line:
    """It appears only once a call has lasted a while."""

    def __init__(self) -> None:
        self._start = time.monotonic()
        self._display = _notebook()
        self._handle: Any = None
        self._width = 0

    def show(self, task: str, share: float, line: str) -> None:
        if time.monotonic() - self._start < QUIET_SECONDS:
            return
        if self._display is None:
            self._width = max(self._width, len(line))
            print(f"\r{line:<{self._width}}", end="", file=sys.stderr, flush=True)
        elif self._handle is None:
            self._handle = self._display({"text/plain": line}, raw=True, display_id=True)
        else:
            self._handle.update({"text/plain": line}, raw=True)

    def erase(self) -> None:
        if self._handle is not None:
            self._handle.update({"text/plain": ""}, raw=True)
        elif self._width > 0:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)


@contextmanager
def showing(progress: Progress) -> Iterator[Show | None]:
    if progress is None:
        progress = _notebook() is not None or (
            hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
        )
    if callable(progress):
        own = progress

        def pass_on(task: str, share: float, line: str) -> None:
            own(task, share)

        yield pass_on
        return
    line = _Line()
    try:
        yield line.show if progress else None
    finally:
        line.erase()
