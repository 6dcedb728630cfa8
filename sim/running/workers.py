"""Runs a job in chunks on threads, processes or any executor, and hands the pieces back in order."""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from sim.engines.reference.policies import Policy
from sim.engines.uncertainty import check_extreme_fleets
from sim.model.arguments import whole_number
from sim.model.errors import InputError
from sim.model.mistakes import suggestion
from sim.running.jobs import Job, Piece, block_size
from sim.running.ledgers import Engine, Halt, no_halt
from sim.running.processes import check_picklable, process_pool, worker_died

MAX_WORKERS = 4096
# Chunks grow until they take this long: short enough for a lively progress bar, long beside their overhead.
_CHUNK_SECONDS = 0.25
_CHUNK_CELLS = 1 << 18  # of blocks × quantities, which bounds a chunk's sums to 10 MB


@dataclass(frozen=True)
class Execution:
    """How runs are carried out. Only `engine` (by rounding) and `policy` can change a result."""

    engine: Engine | None = None
    workers: int | None = None
    executor: Executor | None = None
    progress: Callable[[int, int], None] | None = None
    policy: Policy | None = None
    chunk_blocks: int | None = None

    def __post_init__(self) -> None:
        if self.engine not in (None, "compiled", "simpy"):
            advice = suggestion(str(self.engine), ["compiled", "simpy"], "engines")
            raise InputError(f"engine: there is no {self.engine!r}; {advice}")
        if self.workers is not None:
            whole_number("workers", self.workers, 1, MAX_WORKERS)
        if self.executor is not None and not isinstance(self.executor, Executor):
            raise InputError("executor: must be a concurrent.futures.Executor")
        if self.policy is not None and not isinstance(self.policy, Policy):
            raise InputError(f"policy: must be an instance of a subclass of sim.Policy, not {self.policy!r}")


def pieces(job: Job[Piece], start: int, end: int, execution: Execution) -> Generator[Piece, None, None]:
    """The job's outcomes for runs `start` to `end`, chunk by chunk. Closing this abandons the rest."""
    for source in job.sources:
        if source.engine == "compiled":  # the SimPy engine checks each fleet as it comes
            check_extreme_fleets(source.scenario, source.seed, start, end)
    block = block_size(job.sources)
    compiled = all(source.engine == "compiled" for source in job.sources)
    blocks = 32 if compiled and block > 512 else 1
    most_blocks = max(1, _CHUNK_CELLS // sum(source.height for source in job.sources))
    workers = int(execution.workers or 0) or _default_workers(execution.executor)
    if execution.executor is None:
        workers = min(workers, math.ceil((end - start) / (block * (1 if compiled else 8))) or 1)
    halt = no_halt()
    under_way: deque[tuple[int, Future[tuple[Piece, float]]]] = deque()
    with _pool(job, execution, workers, compiled) as pool:
        try:
            submitted = done = start
            while done < end:
                while submitted < end and len(under_way) < 2 * workers:
                    # Towards the end, chunks shrink so that the workers finish together.
                    share = max(math.ceil((end - submitted) / block / workers / 2), blocks // 4, 1)
                    count = min(
                        (execution.chunk_blocks or min(blocks, share, most_blocks)) * block, end - submitted
                    )
                    if count > block:  # a last, partial block goes alone: a checkpoint cannot hold it
                        count -= count % block
                    under_way.append((count, pool.submit(_timed, job, submitted, count, halt)))
                    submitted += count
                count, future = under_way.popleft()
                piece, seconds = future.result()
                blocks = max(1, min(8 * blocks, round(count / block * _CHUNK_SECONDS / max(seconds, 1e-6))))
                done += count
                if execution.progress:
                    execution.progress(done, end)
                yield piece
        except BrokenExecutor as error:
            raise worker_died(error) from None
        finally:
            halt[0] = True
            for _, future in under_way:
                future.cancel()


def _timed(job: Job[Piece], first: int, count: int, halt: Halt) -> tuple[Piece, float]:
    start = time.perf_counter()
    # A flag that came through a cluster's network may be read-only, which would be another type to Numba.
    piece = job(first, count, halt if halt.flags.writeable else no_halt())
    return piece, time.perf_counter() - start


def _default_workers(executor: Executor | None) -> int:
    """How many chunks can run at once."""
    if executor is not None:
        client = getattr(executor, "_client", None)  # Dask's
        threads = sum(client.nthreads().values()) if client else getattr(executor, "_max_workers", 0)
        if threads:
            return int(threads)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def _pool(job: Job[Any], execution: Execution, workers: int, compiled: bool) -> Iterator[Executor]:
    """Compiled kernels release the interpreter's lock, so threads suffice; SimPy needs processes."""
    has_policy = any(source.policy is not None for source in job.sources)
    if execution.executor is not None:
        yield execution.executor
    elif compiled or workers == 1 or (has_policy and execution.workers is None):
        threads = ThreadPoolExecutor(workers if compiled else 1)
        try:
            yield threads
        finally:
            threads.shutdown(wait=False, cancel_futures=True)
    else:
        check_picklable(job)
        with process_pool(workers) as processes:
            yield processes
