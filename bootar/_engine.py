"""Run kernels in chunks: threads, progress and interruption.

Threads live for one stage of one job. With no pool there is nothing to repair after a fork and
nothing that concurrent callers share.
"""

from __future__ import annotations

import _thread
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, Self, TypeAlias, TypeVar

from bootar._cpus import usable_cpus
from bootar._kernels import loops

Poll: TypeAlias = Callable[[], None]
Task: TypeAlias = Callable[[int, int, Poll], None]
_Made = TypeVar("_Made")

# All in seconds.
WORK_PER_THREAD = 0.001  # less does not repay starting a thread
SHORTEST_CHUNK = 0.0001
LONGEST_CHUNK = 0.05
PROGRESS_DELAY = 2.0


def replicate_seconds(length: float, lags: float) -> float:
    """A rough time for one replicate. It only sizes chunks and thread counts."""
    cycles = length * (lags / 2 + 12) + lags**3 / 8 + 20 * lags**2 + 500
    return cycles / loops.WIDTH / 2.5e9


def per_thread(make: Callable[[], _Made], own: _Made | None = None) -> Callable[[], _Made]:
    """Call `make` once on each thread, so that what a task sets up serves its later chunks too.

    `own` is this thread's, if it has one already.
    """
    made: dict[int, _Made] = {} if own is None else {threading.get_ident(): own}

    def get() -> _Made:
        if (thread := threading.get_ident()) not in made:
            made[thread] = make()
        return made[thread]

    return get


class _Abandoned(Exception):
    """Stops a thread whose job has failed, or been interrupted, on another."""


class Job:
    """The threads and the progress bar of one public call, which may run several stages."""

    def __init__(self, workers: int | None, progress: bool | None) -> None:
        self._workers = workers
        self._progress = False if sys.stderr is None else progress  # None under pythonw
        self._owner = threading.get_ident()
        self._started = time.monotonic()
        self._lock = threading.Lock()
        self._error: BaseException | None = None
        self._outer: Job | None = None
        self._bar: Any = None
        self._expected = self._planned = self._done = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def within_task(self) -> Job:
        """A job for a task of this one to run on its own thread. It stops when this one does."""
        inner = Job(workers=1, progress=False)
        inner._outer = self
        return inner

    def expect(self, seconds: float) -> None:
        """Tell the bar the work of the whole job, when that comes in many stages."""
        self._expected = seconds

    def run(self, task: Task, count: int, seconds_each: float, grain: int = 1) -> None:
        """Call ``task(start, stop, poll)`` on chunks of ``range(count)``, multiples of `grain`."""
        self._planned += count * seconds_each
        threads = min(self._threads_for(count * seconds_each), math.ceil(count / grain))
        chunks = _split(count, seconds_each, grain, threads)

        def work() -> None:
            while True:
                with self._lock:
                    chunk = next(chunks, None)
                if chunk is None:
                    return
                task(*chunk, self.poll)
                with self._lock:
                    self._done += (chunk[1] - chunk[0]) * seconds_each
                self.poll()

        if threads > 1:
            self._share(work, threads)
        else:
            work()

    def is_brief(self, seconds: float) -> bool:
        """Whether this much work would be one chunk on one thread, with no bar to show."""
        soon = seconds < min(LONGEST_CHUNK, PROGRESS_DELAY)
        return soon and not self._progress and self._threads_for(seconds) == 1

    def run_replicates(self, task: Task, count: int, length: int, lags: int) -> None:
        self.run(task, count, replicate_seconds(length, lags), loops.WIDTH)

    def poll(self) -> None:
        """Kernels call this now and then. Entering Python is what lets Ctrl-C through."""
        if self._error is not None:
            raise _Abandoned
        if self._outer is not None:
            self._outer.poll()
        if self._progress is not False and threading.get_ident() == self._owner:
            self._show_progress()

    def _threads_for(self, seconds: float) -> int:
        if self._workers is not None:
            return self._workers
        worthwhile = int(seconds / WORK_PER_THREAD)
        return min(worthwhile, usable_cpus()) if worthwhile > 1 else 1

    def _share(self, work: Callable[[], None], threads: int) -> None:
        def assist(finished: threading.Event) -> None:
            try:
                work()
            except BaseException as error:
                self._fail(error)
            finally:
                finished.set()

        helpers = []
        try:
            for _ in range(threads - 1):
                finished = threading.Event()
                # Thread.start() would idle here until the helper ran: 0.4 ms on a virtual machine.
                try:
                    _thread.start_new_thread(assist, (finished,))
                except RuntimeError:  # the system has no more threads to give
                    break
                helpers.append(finished)
            work()
            for finished in helpers:
                while not finished.wait(0.1):
                    self.poll()
        except BaseException as error:
            self._fail(error)
            for finished in helpers:
                finished.wait()
        if self._error is not None:
            raise self._error

    def _fail(self, error: BaseException) -> None:
        with self._lock:
            if self._error is None:
                self._error = error

    def _show_progress(self) -> None:
        if self._bar is None:
            if self._progress is None and (
                time.monotonic() - self._started < PROGRESS_DELAY or not _has_audience()
            ):
                return
            self._bar = _new_bar()
        total = max(self._planned, self._expected)
        self._bar.update(int(100 * self._done / total if total else 0) - self._bar.n)


def _new_bar() -> Any:
    from tqdm.auto import tqdm

    # tqdm's own lock would fix multiprocessing's start method, and its monitor thread would stay.
    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    layout = "{desc}: {percentage:3.0f}%|{bar}| {remaining} left"
    return bar(total=100, desc="bootar", bar_format=layout, leave=False)


def _has_audience() -> bool:
    is_terminal = getattr(sys.stderr, "isatty", None)
    return "ipykernel" in sys.modules or bool(is_terminal and is_terminal())


def _split(count: int, seconds_each: float, grain: int, threads: int) -> Iterator[tuple[int, int]]:
    """Chunks shrink towards the end, so that the threads finish together."""
    shortest = min(SHORTEST_CHUNK / seconds_each, count / max(threads, 1))
    start = 0
    while start < count:
        share = count if threads <= 1 else max((count - start) / (1.5 * threads), shortest)
        size = math.ceil(min(share, LONGEST_CHUNK / seconds_each) / grain) * grain
        yield start, min(start + size, count)
        start += size
