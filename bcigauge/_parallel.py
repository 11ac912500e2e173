"""Independent units of work through joblib: on this computer's cores, or on a Dask cluster."""

from __future__ import annotations

import contextlib
import gc
import importlib
import multiprocessing
import sys
import warnings
from functools import partial
from typing import Callable, Iterable, Iterator, Sequence, TypeVar

from bcigauge._errors import BciGaugeError, BciGaugeWarning, import_extra, warn

T = TypeVar("T")


def _with_warnings(task: Callable[[], T]) -> tuple[T, list[str]]:
    """A worker's warnings would otherwise be lost, or printed with a line of source code."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", BciGaugeWarning)
        result = task()
    return result, [str(w.message) for w in caught if issubclass(w.category, BciGaugeWarning)]


def _is_own_worker() -> bool:
    """The caller's process and a Dask worker are not ours to set."""
    return multiprocessing.current_process().name.startswith("Loky")


def _in_worker(number: int, task: Callable[[], T]) -> tuple[int, T, list[str]]:
    """A worker would spend a tenth of its time looking for garbage among its imports, so what
    outlives a task is set aside. Within a task the collector runs: a decoder may need it."""
    try:
        return (number, *_with_warnings(task))
    finally:
        if _is_own_worker():
            gc.collect()
            gc.freeze()
            gc.enable()


def _started(tasks: Sequence[Callable[[], T]], jobs: int) -> Iterable[tuple[int, T, list[str]]]:
    """As they finish, each with its place among the tasks."""
    import joblib

    if jobs == 0:
        raise BciGaugeError("jobs must be a number of workers, or -1 for one on each core.")
    parallel = joblib.Parallel(
        jobs if len(tasks) > 1 else 1,
        return_as="generator_unordered",
        batch_size=1,
        max_nbytes=None,
    )
    return parallel(joblib.delayed(_in_worker)(*numbered) for numbered in enumerate(tasks))


def _load(modules: Sequence[str]) -> None:
    if _is_own_worker():
        gc.disable()
    for module in modules:
        # If it is needed, the work itself will fail on it or do without.
        with contextlib.suppress(Exception):
            importlib.import_module(module)


@contextlib.contextmanager
def workers_loading(jobs: int, *modules: str) -> Iterator[None]:
    """The workers start and import `modules`, while the caller does its own imports within this."""
    import joblib

    count = joblib.effective_n_jobs(jobs) if jobs else 1
    loading = _started([partial(_load, modules)] * count, jobs) if count > 1 else ()
    yield
    list(loading)


def dismiss_workers() -> None:
    """Let idle workers end now, beside the caller's last steps, rather than after them."""
    if any(child.name.startswith("Loky") for child in multiprocessing.active_children()):
        from joblib.externals.loky import get_reusable_executor

        get_reusable_executor(reuse=True).shutdown(wait=False)


def time_left(done: int, total: int, last_done: float, now: float) -> str:
    """The times are seconds since the start: when the last task finished, and now."""
    if not done:
        return "time left not known yet"
    seconds = max(last_done * total / done - now, 1)
    return f"about {seconds:.0f} s left" if seconds < 100 else f"about {seconds / 60:.0f} min left"


def _shown(finished: Iterable[T], label: str, total: int) -> Iterator[T]:
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, ProgressColumn, Task
    from rich.text import Text

    class TimeLeft(ProgressColumn):
        def render(self, task: Task) -> Text:
            now = task.elapsed or 0.0
            return Text(time_left(int(task.completed), total, task.fields["last"], now))

    columns = label, BarColumn(), MofNCompleteColumn(), TimeLeft()
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        own = bar.add_task(label, total=total, last=0.0)
        for result in finished:
            bar.update(own, advance=1, last=bar.tasks[0].elapsed)
            yield result


def run_all(tasks: Sequence[Callable[[], T]], jobs: int, label: str | None = None) -> list[T]:
    """The tasks' results, in order. With a `label`, a terminal shows progress and the time left."""
    with warnings.catch_warnings():
        # Between tasks, joblib replaces a worker that has grown by 300 MB. No work is lost.
        warnings.filterwarnings("ignore", "A worker stopped while some jobs were given")
        finished = _started(tasks, jobs)
        if label and tasks and sys.stderr.isatty():
            finished = _shown(finished, label, len(tasks))
        results = sorted(finished, key=lambda result: result[0])
    for message in dict.fromkeys(message for *_, messages in results for message in messages):
        warn(message)
    return [result for _, result, _ in results]


@contextlib.contextmanager
def on_cluster(address: str | None) -> Iterator[None]:
    """Within this, `run_all` uses the Dask scheduler at `address`, if one is given."""
    if address is None:
        yield
        return
    import joblib

    distributed = import_extra("distributed", "dask", "--dask")
    try:
        client = distributed.Client(address, timeout=10)
    except (OSError, ValueError) as error:
        raise BciGaugeError(f"--dask: no scheduler answers at {address}: {error}") from error
    with client, joblib.parallel_config(backend="dask"):
        yield
