"""The built site, opened from file:// in a real browser. Run with `make check-site`."""

import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest

from nleeg.io.shipped import SOURCE
from nleeg.runner.chapters import all_chapters
from nleeg.runner.lesson import tags

pytestmark = pytest.mark.site

BUILD = SOURCE / "_build"
PAGES = re.findall(r"(?:file|root): (\S+)", (SOURCE / "_toc.yml").read_text("utf-8"))
CHAPTERS = [chapter.name for chapter in all_chapters()]

RAW = re.compile(r"\$[^$\s][^$]*\$|\\[a-zA-Z]{2,}|\\[(\[]|\{[a-z:]+\}|:::|```|\*\*\w|\]\(")
LEAK = re.compile(r"\w*Warning:|Traceback|site-packages|/(?:home|root|tmp|work|Users)/|\bnan\b")
INSPECT = """() => {
  const all = selector => [...document.querySelectorAll(selector)];
  const prose = document.querySelector('article, main').cloneNode(true);
  prose.querySelectorAll('pre, code, .sig, mjx-container, script, style').forEach(n => n.remove());
  return {
    prose: prose.textContent,
    outputs: all('.cell_output, .nleeg').map(node => node.textContent).join(' '),
    links: all('a[href]').map(a => a.href),
    'broken image': all('img').filter(img => !img.naturalWidth).map(img => img.src),
    'no alt text': all('img').filter(img => !img.alt).map(img => img.src),
    'unrendered formula': all('.math').filter(n => !n.querySelector('svg')).map(n => n.textContent),
    'bad formula': all('[data-mjx-error], mjx-container [fill=red]').map(n => n.outerHTML),
    'error output': all('.stderr, .traceback').map(node => node.textContent),
  };
}"""


@pytest.fixture
def visit(browser):
    """Open a file, and return the page and the list in which its faults collect."""
    page, faults = browser.new_page(viewport={"width": 1280, "height": 900}), []

    def block(route):
        faults.append(f"outside request: {route.request.url}")
        route.abort()

    page.route(re.compile("^(https?|wss?):"), block)
    page.on("console", lambda note: note.type == "error" and faults.append(f"console: {note.text}"))
    page.on("pageerror", lambda error: faults.append(f"console: {error}"))

    def open_file(path, query=""):
        page.goto(path.as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        return page, faults

    yield open_file
    page.close()


def is_broken(link):
    address = urlsplit(link)
    if address.scheme != "file":
        return False
    path = Path(url2pathname(address.path))
    anchor = f'id="{unquote(address.fragment)}"'
    return not path.is_file() or bool(address.fragment and anchor not in path.read_text("utf-8"))


def audit(page, faults):
    page.evaluate("document.querySelectorAll('details').forEach(node => node.open = true)")
    found = page.evaluate(INSPECT)
    faults += [f"raw markup: {match}" for match in RAW.findall(found.pop("prose"))]
    faults += [f"leak: {match}" for match in LEAK.findall(found.pop("outputs"))]
    faults += [f"broken link: {link}" for link in set(found.pop("links")) if is_broken(link)]
    faults += [f"{kind}: {item[:100]}" for kind, items in found.items() for item in items]
    page.set_viewport_size({"width": 375, "height": 700})
    if page.evaluate("document.documentElement.scrollWidth") > 375:
        faults.append("sideways scrolling: at phone width")
    return faults


@pytest.mark.parametrize("name", PAGES)
def test_a_page_of_the_site(visit, name):
    assert audit(*visit(BUILD / "html" / f"{name}.html")) == []


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_report_stands_alone(visit, name, tmp_path):
    alone = Path(shutil.copy(BUILD / "chapters" / name / f"{name}.html", tmp_path))
    assert audit(*visit(alone)) == []


def test_the_audit_finds_each_kind_of_fault(visit, tmp_path):
    (tmp_path / "bad.html").write_text(
        '<main style="width:900px"><img src="http://127.0.0.1:9/x.png"><a href="gone.html">x</a>'
        '<span class="math">x</span> {cite}`x` <div class="nleeg stderr">/home/someone</div></main>'
    )
    assert {fault.partition(":")[0] for fault in audit(*visit(tmp_path / "bad.html"))} == {
        *("outside request", "console", "broken image", "no alt text", "broken link", "leak"),
        *("unrendered formula", "raw markup", "error output", "sideways scrolling"),
    }


@pytest.mark.parametrize("name", ["hfd", "dfa", "chaos", "phase_space", "pnn", "fcm"])
def test_a_slider_changes_its_figure(visit, name):
    page, faults = visit(BUILD / "html" / "notebooks" / f"{name}.html")
    figure = page.locator("figure:has(input[type=range])").first
    seen = []
    for key in ("Home", "End"):
        figure.locator("input").press(key)
        frame = figure.locator("img:visible")
        assert figure.locator("label span").inner_text() == frame.get_attribute("data-value")
        seen.append(frame.get_attribute("src"))
    assert seen[0] != seen[1]
    assert faults == []


def test_a_solution_opens(visit):
    page, _ = visit(BUILD / "html" / "notebooks" / "hfd.html")
    answer = page.get_by_text("The two agree.")
    assert not answer.is_visible()
    page.get_by_text("Solution", exact=True).first.click()
    assert answer.is_visible()


def test_a_folded_cell_says_that_it_is_set_up(visit):
    page, _ = visit(BUILD / "html" / "notebooks" / "designs.html")
    folded = page.locator(".cell", has_text="# Set-up: the study")
    assert folded.get_by_text("Show the set-up").is_visible()


def test_the_menu_opens_on_a_phone(visit):
    page, _ = visit(BUILD / "html" / "book" / "glossary.html")
    page.set_viewport_size({"width": 375, "height": 700})
    page.locator(".primary-toggle:visible").click()
    page.get_by_role("link", name="Phase space", exact=True).first.click(timeout=5000)
    assert page.url.endswith("phase_space.html")


def test_search_works_without_a_server(visit):
    page, faults = visit(BUILD / "html" / "search.html", "?q=Sevcik")
    page.locator("#search-results a[href*='sfd.html']").first.wait_for()
    assert faults == []


def test_the_front_door_leads_to_the_landing_page(visit):
    page, _ = visit(BUILD / "html" / "book" / "index.html")
    assert page.locator("article figure img").is_visible()
    assert "url=book/index.html" in (BUILD / "html" / "index.html").read_text()


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_offers_its_notebook_from_the_workbook(name):
    page = BUILD / "html" / "notebooks" / f"{name}.html"
    link = re.search(rf'<a href="([^"]+)" download="\d\d-{name}.ipynb">', page.read_text("utf-8"))
    cells = nbformat.read(page.parent / link[1], 4).cells
    code = [cell for cell in cells if cell.cell_type == "code"]
    assert any("<img" in str(cell.outputs) for cell in code)
    assert sum("answer" in tags(cell) for cell in code) >= 3
    assert not any(tags(cell) & {"solution", "mistake"} for cell in code)
