"""Rendering executed chapters and prose pages into a site, with Jupyter Book."""

import base64
import hashlib
import html
import itertools
import re
import subprocess
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import nbformat

from nleeg.errors import ChapterError
from nleeg.io.shipped import SOURCE
from nleeg.runner.chapters import page_sources
from nleeg.runner.lesson import for_reading, label_of, tags, without_checks
from nleeg.runner.pages import workbook_names
from nleeg.runner.report import mathjax_script, settings_line
from nleeg.runner.run import Job
from nleeg.runner.scorecard import scorecard
from nleeg.runner.workbook import notebook_of, workbook_cells

_JUPYTER_BOOK = (  # nleeg.cli.main says why the module is kept out, and execute.py why gc waits
    "import gc, sys; gc.set_threshold(100_000); sys.modules['rfc3987_syntax'] = None; "
    "from jupyter_book.cli.main import main; main()"
)
_COLAB = "https://colab.research.google.com"
_APPENDIX = '<details class="nleeg-fold"><summary>Show the appendix</summary>'
_PNG = re.compile(r'src="data:image/png;base64,(.*?)"')
_IMAGE = re.compile(r'<img src="(\.\./_images/[^"]+)"[^>]*>')
_INSTALL = """\
# Install the book, if this Python does not have it yet.
import importlib.util
import subprocess
import sys

book = {source}  # the book's Git address, or the path of a copy or of a wheel
if importlib.util.find_spec("nleeg") is None:
    assert book, "Say in the line above where the book is."
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", book], check=True)
    importlib.invalidate_caches()
"""
_text = nbformat.v4.new_markdown_cell


def render_site(
    jobs: Sequence[Job], skipped: Mapping[str, str], repository: str
) -> dict[str, bytes]:
    """Render the book, with warnings fatal, and return the files of the site."""
    source = {path.relative_to(SOURCE).as_posix(): path.read_bytes() for path in page_sources()}
    source["book/static/mathjax.js"] = mathjax_script().read_bytes()
    executed = {
        j.chapter: nbformat.read(j.notebook, 4) for j in jobs if j.chapter.name not in skipped
    }
    source["book/scorecard.md"] = scorecard(executed, source["book/scorecard.md"].decode()).encode()
    extra: dict[str, bytes] = {}
    for job in jobs:
        name = job.chapter.name
        page = _excuse(job, skipped[name]) if name in skipped else executed[job.chapter]
        if name not in skipped:
            cells = [install_cell(repository, job.chapter.datasets), *workbook_cells(page)]
            extra[f"_sources/notebooks/{name}.ipynb"] = notebook_of(cells, workbook_names(), "")
        page = _for_site(for_reading(page), job, extra)
        if name not in skipped:
            page.cells[0].source += _links(name, repository)
        source[f"notebooks/{name}.ipynb"] = nbformat.writes(page).encode()
    return _render(source) | extra


def install_cell(repository: str, datasets: Sequence[str]) -> Any:
    """The first cell of a downloaded notebook, which installs the book where it is missing."""
    source = f"git+{repository}" if repository else ""
    code = _INSTALL.format(source=repr(source))
    if wanted := [name for name in datasets if name != "sleep-edf"]:  # that one is optional
        code += (
            f'    subprocess.run([sys.executable, "-m", "nleeg", "fetch", {repr(wanted)[1:-1]}])\n'
        )
    return nbformat.v4.new_code_cell(code.rstrip(), metadata={"tags": ["install"]})


def _render(source: Mapping[str, bytes]) -> dict[str, bytes]:
    with tempfile.TemporaryDirectory(prefix="nleeg-site-") as scratch:
        for name, content in source.items():
            Path(scratch, name).parent.mkdir(parents=True, exist_ok=True)
            Path(scratch, name).write_bytes(content)
        command = [sys.executable, "-c", _JUPYTER_BOOK, "build", ".", "-W", "--keep-going", "-q"]
        done = subprocess.run(command, cwd=scratch, capture_output=True, errors="replace")
        if done.returncode:
            raise ChapterError(f"Jupyter Book could not render the site:\n{done.stderr[-6000:]}")
        site = Path(scratch, "_build", "html")
        files = [path for path in site.rglob("*") if path.is_file()]
        return {path.relative_to(site).as_posix(): path.read_bytes() for path in files}


def _excuse(job: Job, reason: str) -> Any:
    """The page of a chapter that does not apply."""
    cells = [
        f"# {job.chapter.title}",
        "**This chapter does not apply to this recording.**",
        f'<p class="mathjax_ignore">{html.escape(" ".join(reason.split()))}</p>',
        f"To read it on its own data: `nleeg run {job.chapter.name}`.",
    ]
    return nbformat.v4.new_notebook(cells=[_text(text) for text in cells])


def _for_site(notebook: Any, job: Job, images: dict[str, bytes]) -> Any:
    """Fold cells by their tags, and move the figures into ``images``."""

    def save(match: re.Match[str]) -> str:
        png = base64.b64decode(match[1])
        name = f"_images/{job.chapter.name}-{hashlib.sha256(png).hexdigest()[:12]}.png"
        images[name] = png
        return f'src="../{name}"'

    def with_files(markup: str) -> str:
        """Each figure links to its file, so that on a phone it opens at full size."""
        return _IMAGE.sub(r'<a href="\1">\g<0></a>', _PNG.sub(save, markup))

    cells, shown = [], without_checks(notebook.cells)
    for in_appendix, group in itertools.groupby(shown, lambda c: "appendix" in tags(c)):
        part = list(group)
        if in_appendix:
            for cell in (cell for cell in part if cell.cell_type == "markdown"):
                cell.source = re.sub(r"(?m)^#{3,} (.*)", r"**\1**", cell.source)
            part = [_text(_APPENDIX), *part, _text("</details>")]
        cells += part
    for index, cell in enumerate(cells):
        if "injected-parameters" in tags(cell):
            cells[index] = _text(settings_line(job.values))
        elif cell.cell_type == "markdown":
            cell.source = with_files(cell.source)
        elif tags(cell) & {"parameters", "hide-input"}:
            kind = label_of(cell).partition(":")[0]  # a label may go on: "Set-up: the study"
            what = {"Parameters": "the parameters", "Set-up": "the set-up"}.get(kind)
            prompts = {
                f"code_prompt_{v}": f"{v.title()} {what or 'the code'}" for v in ("show", "hide")
            }
            cell.metadata = {"tags": sorted({*tags(cell), "hide-input"}), "mystnb": prompts}
        for output in cell.get("outputs", ()):
            if markup := output.get("data", {}).get("text/html"):
                output.data = {"text/html": with_files(markup)}
    notebook.cells = cells
    return notebook


def _links(name: str, repository: str) -> str:
    """Where a reader can run this chapter: as a download, on Colab and on Binder."""
    file = workbook_names()[name]
    links = [
        f'<a href="../_sources/notebooks/{name}.ipynb" download="{file}">Download the notebook</a>'
    ]
    if on_github := re.fullmatch(r"https://github\.com/([\w.-]+/[\w.-]+)", repository):
        binder = f"https://mybinder.org/v2/gh/{on_github[1]}/HEAD?labpath=workbook/{file}"
        # The workflow puts the downloads on this branch, since Colab reads only from GitHub.
        colab = f"{_COLAB}/github/{on_github[1]}/blob/notebooks/{name}.ipynb"
        links += [
            f'<a href="{colab}">Open it in Colab</a>',
            f'<a href="{binder}">Run it on Binder</a>',
        ]
    else:
        links.append(f'<a href="{_COLAB}">Upload it to Colab</a>')
    if repository:
        links.append(f'<a href="{html.escape(repository)}">The book\'s source</a>')
    return f'\n\n<p class="nleeg-download">{" ".join(links)}</p>'
