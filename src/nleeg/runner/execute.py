"""Executing one chapter with papermill, in a kernel of this very interpreter."""

import contextlib
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager

from nleeg.chapter.protocol import STRICT
from nleeg.errors import ChapterError, InputError
from nleeg.io.folder import absolute_folders
from nleeg.prepare.options import OPTIONS
from nleeg.prepare.parameters import PATH_PARAMETERS
from nleeg.runner.chapters import Chapter
from nleeg.runner.lesson import add_rechecks, settle_rechecks, without_exercises

logging.getLogger("papermill").addHandler(logging.NullHandler())  # we report its failures

_THREAD_LIMITS = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")

# Importing and drawing make millions of objects, and Python would keep stopping to look them over.
_KERNEL = (
    "import gc; gc.set_threshold(100_000); "
    "from ipykernel import kernelapp; kernelapp.launch_new_instance()"
)


def code_cells(chapter: Chapter, values: Mapping[str, Any]) -> int:
    """How many cells a run executes. papermill adds one for the values."""
    cells = _to_execute(chapter, values).cells
    return sum(cell.cell_type == "code" for cell in cells) + bool(values)


def _to_execute(chapter: Chapter, values: Mapping[str, Any]) -> nbformat.NotebookNode:
    """The chapter with its checks repeated, or on a reader's data without its exercises."""
    notebook = nbformat.read(chapter.path, as_version=4)
    if values.keys() & {*OPTIONS, *PATH_PARAMETERS}:
        without_exercises(notebook)
    add_rechecks(notebook, strict=not values)
    return notebook


class Kernels:
    """Runs chapters from any thread, each with ``threads`` threads, and can stop them all."""

    def __init__(self, threads: int) -> None:
        self._environment = dict.fromkeys(_THREAD_LIMITS, str(threads))
        self._environment |= {"NLEEG_PROGRESS": "0", "PYDEVD_DISABLE_FILE_VALIDATION": "1"}
        self._environment["MPLBACKEND"] = "module://matplotlib_inline.backend_inline"
        self._environment |= absolute_folders()
        self._managers: list[Any] = []
        self._stopped = threading.Event()

    def execute(
        self, chapter: Chapter, values: Mapping[str, Any], on_cell: Callable[[], None]
    ) -> nbformat.NotebookNode:
        """Return the executed notebook. ``on_cell`` is called after each code cell."""

        def after_cell(**_: Any) -> None:
            if self._stopped.is_set():
                raise KeyboardInterrupt
            on_cell()

        notebook, strict = _to_execute(chapter, values), not values
        with tempfile.TemporaryDirectory(prefix="nleeg-", ignore_cleanup_errors=True) as scratch:
            try:
                notebook = papermill.execute_notebook(
                    notebook,
                    None,
                    dict(values),
                    progress_bar=False,
                    start_timeout=300,
                    shutdown_kernel="immediate",
                    iopub_timeout=300,  # on a busy machine, a figure can take long to arrive
                    kernel_manager_class=self._manager_class(scratch, strict),
                    resources={"metadata": {"path": scratch}},
                    on_cell_executed=after_cell,
                )
            except papermill.PapermillExecutionError as error:
                if error.ename == "InputError":
                    raise InputError(error.evalue) from None
                trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
                raise ChapterError(
                    f"Chapter {chapter.name} failed in cell In [{error.exec_count}]: "
                    f"{error.ename}: {error.evalue}\n\n{error.source}\n\n{trace}"
                ) from None
            except (RuntimeError, TimeoutError) as error:  # the kernel died or fell silent
                log = Path(scratch, "log")
                raise ChapterError(
                    f"Chapter {chapter.name} failed: {error}. If memory ran out, analyse a part of "
                    "the recording with -p duration SECONDS.\n"
                    + (log.read_text(errors="replace")[-2000:] if log.exists() else "")
                ) from None
        settle_rechecks(notebook, chapter.name, strict)
        return notebook

    def stop(self) -> None:
        """End every running kernel."""
        self._stopped.set()
        for manager in self._managers:
            with contextlib.suppress(AttributeError, OSError):  # not yet started, or already gone
                manager.provisioner.process.kill()

    def _manager_class(self, scratch: str, strict: bool) -> type[AsyncKernelManager]:
        """A kernel manager that ignores the user's registered kernels and IPython profile."""
        spec = KernelSpec(
            argv=[sys.executable, "-c", _KERNEL, "-f", "{connection_file}"],
            env=self._environment | {"IPYTHONDIR": scratch, STRICT: "1" if strict else ""},
            language="python",
        )
        managers = self._managers

        class Manager(AsyncKernelManager):
            kernel_spec = spec

            def __init__(self, **options: Any) -> None:
                # Sockets in a private folder: no ports to race for, and none open to other users.
                if os.name == "posix" and len(scratch) < 90:
                    options |= {"transport": "ipc", "ip": f"{scratch}/kernel"}
                super().__init__(**options)
                managers.append(self)

            async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
                # The kernel's own log would bury our one-line errors. Cells' output is not in it.
                with Path(scratch, "log").open("w") as log:
                    await super().start_kernel(**options, stdout=log, stderr=log)

        return Manager
