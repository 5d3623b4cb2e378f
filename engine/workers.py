"""Run the kernel in threads, while the calling thread stays free for Ctrl-C, progress and the memory limit."""

import copy
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import TypeVar

from syzibp.engine.field import Field
from syzibp.engine.job import Progress, no_progress
from syzibp.engine.memory import MemoryGuard

Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers:
    """Threads that compute in one field. A recording field gets one, since its tape is a single list."""

    def __init__(self, field: Field, threads: int, memory: MemoryGuard, progress: Progress) -> None:
        self.memory = memory
        self.progress = progress
        self._field = field
        self._pool: ThreadPoolExecutor | None = ThreadPoolExecutor(threads if field.inputs is None else 1)

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool:
            self._pool.shutdown()

    def inside_thread(self) -> "Workers":
        """For work that is itself an item of `run`: it stays in its thread, and the outer call watches over it."""
        inner = copy.copy(self)
        inner._pool, inner.progress = None, no_progress
        return inner

    def run(self, function: Callable[[Item], Result], items: Sequence[Item], report: Callable[[], None]) -> list[Result]:
        """The function of each item. If anything goes wrong, all work has stopped by the time this raises."""
        if not self._pool:
            return [function(item) for item in items]
        futures = [self._pool.submit(function, item) for item in items]
        try:
            while True:
                done, pending = wait(futures, timeout=0.03, return_when=FIRST_EXCEPTION)
                for future in done:
                    future.result()
                self.memory.check()
                report()
                if not pending:
                    return [future.result() for future in futures]
        except BaseException:
            for future in futures:
                future.cancel()
            self._field.kernel.cancel(True)
            wait(futures)
            self._field.kernel.cancel(False)
            raise
