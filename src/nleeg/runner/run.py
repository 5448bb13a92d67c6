"""Running chapters side by side, each into its own run folder."""

import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from nleeg.errors import ChapterError, InputError
from nleeg.io.folder import check_ours, check_writable, is_intact, read_record, replace_files
from nleeg.progress import command_bar
from nleeg.runner.chapters import Chapter
from nleeg.runner.provenance import provenances

if TYPE_CHECKING:
    from nleeg.runner.execute import Kernels


@dataclass(frozen=True)
class Job:
    """A chapter, the checked values of its parameters, and where its results go."""

    chapter: Chapter
    values: dict[str, Any]
    folder: Path

    @property
    def notebook(self) -> Path:
        """Where the executed notebook is saved."""
        return self.folder / f"{self.chapter.name}.ipynb"


def run_jobs(
    jobs: Sequence[Job], *, may_skip: bool = False, on_done: Callable[[Job], None] | None = None
) -> dict[str, str]:
    """Run every job that is not up to date, on no more threads than there are cores.

    The first failure stops all. With ``may_skip``, a chapter that cannot use its input is no
    failure: its name and the reason are returned. With ``on_done``, a reader is waiting: the jobs
    run in order, each is handed over as it finishes, and one that fails is returned likewise.
    """
    for job in jobs:
        check_writable(job.folder)
    pending = []
    records = provenances((job.chapter, job.values) for job in jobs)
    for job, record in zip(jobs, records, strict=True):
        if _is_up_to_date(job, record):
            print(f"{job.chapter.name}: up to date")
            if on_done:
                on_done(job)
        else:
            pending.append((job, record))
    if not pending:
        return {}
    import joblib  # slow imports wait until something is to be run

    from nleeg.runner.execute import code_cells

    cores = min(joblib.cpu_count(), int(os.environ.get("NUMBA_NUM_THREADS", 10**6)))
    workers = min(cores, len(pending))
    cells = sum(code_cells(job.chapter, job.values) for job, _ in pending)
    skipped = {}
    bar = command_bar(cells, "Running", "cell")
    with bar, _workers(workers, cores // workers) as (pool, kernels):
        # The studies come last in the book and take longest, so they start first.
        order = pending if on_done else pending[::-1]
        # `designs` waits till last. Beside `groups` it would measure the same files a second time.
        order.sort(key=lambda pair: pair[0].chapter.name == "designs")
        futures = {pool.submit(_run, *pair, kernels, bar.update): pair[0] for pair in order}
        for future in as_completed(futures):
            name = futures[future].chapter.name
            try:
                bar.write(f"{name}: ran in {future.result():.0f} s")
            except (InputError, ChapterError) as error:
                unsuited = may_skip and isinstance(error, InputError)
                if not (unsuited or on_done):
                    raise
                skipped[name] = str(error)
                bar.write(f"{name}: {'does not apply' if unsuited else 'failed'}. {error}")
            else:
                if on_done:
                    on_done(futures[future])
    return skipped


@contextmanager
def _workers(count: int, threads: int) -> Iterator[tuple[ThreadPoolExecutor, "Kernels"]]:
    """Threads that wait on kernels; on an error or Ctrl-C, the kernels are stopped."""
    from nleeg.runner.execute import Kernels

    pool, kernels = ThreadPoolExecutor(count), Kernels(threads)
    try:
        yield pool, kernels
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        kernels.stop()
        pool.shutdown()


def _earlier_runs(job: Job) -> tuple[dict[str, Any], dict[str, Any]]:
    """The folder's record of this chapter, and those of other chapters that were run into it."""
    latest = read_record(job.folder / "run.json")
    runs = latest.pop("other_chapters", {})
    if latest.pop("format_version", None):
        runs[latest.get("chapter")] = latest
    return runs.pop(job.chapter.name, {"files": {}}), runs


def _is_up_to_date(job: Job, record: dict[str, Any]) -> bool:
    earlier, _ = _earlier_runs(job)
    if record.items() <= earlier.items() and is_intact(job.folder, earlier["files"]):
        return True
    for name in {job.notebook.name, f"{job.chapter.name}.html", *earlier["files"]}:
        check_ours(job.folder / name, earlier["files"].get(name))
    return False


def _run(
    job: Job, record: dict[str, Any], kernels: "Kernels", on_cell: Callable[[], None]
) -> float:
    import nbformat

    from nleeg.runner.lesson import notes, said_as
    from nleeg.runner.report import render_report

    began = time.monotonic()
    notebook = kernels.execute(job.chapter, job.values, on_cell)
    name = job.chapter.name
    texts = {f"{name}-{n['table']}.csv": n["csv"] for n in notes(notebook) if "table" in n}
    texts[f"{name}.ipynb"] = nbformat.writes(notebook)
    texts[f"{name}.html"] = render_report(notebook, job.chapter.title, job.values, [*texts])
    said = {"methods": said_as(notebook, "methods"), "notes": said_as(notebook, "note")}
    if results := said_as(notebook, "results"):
        record = record | {"results": "\n\n".join(results)}
    seconds = time.monotonic() - began
    earlier, others = _earlier_runs(job)
    record = (
        record
        | said
        | {"seconds": round(seconds, 1)}
        | ({"other_chapters": others} if others else {})
    )
    files = {file: text.encode(errors="replace") for file, text in texts.items()}
    replace_files(job.folder / "run.json", record, files, earlier["files"])
    return seconds
