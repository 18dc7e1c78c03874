"""The build, each chapter's run, and every step of every slider."""

import json
import re
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import nbformat
from playwright.sync_api import Page, sync_playwright

from tools import chromium, contents
from tools.execute import execute

# Added to a chapter as its last cell. `Out` holds the sliders that it has shown.
MOVE_LIVE_SLIDERS = """
import json, time, ipywidgets
steps = []
for box in [shown for shown in Out.values() if isinstance(shown, ipywidgets.VBox)]:
    for control in box.children[:-1]:
        for index in [*range(len(control.options)), control.index]:
            start = time.perf_counter()
            control.index = index
            steps.append(time.perf_counter() - start)
print(json.dumps(steps))
"""

# Asking for the height makes the browser lay out the new figure at once.
MOVE_SITE_SLIDERS = """async () => {
  const steps = [];
  for (const input of document.querySelectorAll(".mortlib-slider input")) {
    input.scrollIntoView({behavior: "instant"});
    for (const value of [...Array(Number(input.max) + 1).keys(), input.value]) {
      await new Promise(requestAnimationFrame);
      const start = performance.now();
      input.value = value;
      input.dispatchEvent(new Event("input", {bubbles: true}));
      document.body.offsetHeight;
      steps.push((performance.now() - start) / 1000);
    }
  }
  return steps;
}"""


def in_a_kernel(chapter: contents.Page) -> tuple[float, list[float]]:
    """Seconds to start a kernel and run the chapter, and for each slider step."""
    notebook = chapter.read()
    notebook.cells.append(nbformat.v4.new_code_cell(MOVE_LIVE_SLIDERS))
    with TemporaryDirectory() as folder:
        nbformat.write(notebook, copy := Path(folder, chapter.path.name))
        run = execute(copy)
    if run.error:
        raise RuntimeError(run.error)
    steps = json.loads(run.notebook.cells[-1].outputs[-1].text)
    return run.seconds - sum(steps), steps


def slider_bytes(html: Path) -> int:
    """What its sliders add to a built page."""
    sliders = rb'(?s)<figure class="mortlib-slider.*?</figure>'
    return sum(map(len, re.findall(sliders, html.read_bytes())))


def on_the_site(page: Page, html: Path) -> list[float]:
    """The seconds for each slider step on a built page."""
    page.goto(html.as_uri())
    page.wait_for_selector("html[data-ready]", state="attached")
    # A step's median over five passes leaves out pauses that the machine caused.
    passes = [page.evaluate(MOVE_SITE_SLIDERS) for _ in range(5)]
    return [median(step) for step in zip(*passes, strict=True)]


def median_and_worst(steps: list[float]) -> str:
    if not steps:
        return "-"
    return f"{1000 * median(steps):.0f} / {1000 * max(steps):.0f}"


def report() -> Iterator[str]:
    start = time.perf_counter()
    build = [sys.executable, str(contents.ROOT / "run.py"), "build"]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    yield f"Building the book: {time.perf_counter() - start:.0f} s"
    yield "Slider steps are in milliseconds, median / worst.\n"
    yield "| Chapter | Seconds | Step in a kernel | Step on the site | Sliders, kB |"
    yield "|---" * 5 + "|"
    runs = [(chapter, *in_a_kernel(chapter)) for chapter in contents.notebooks()]
    with sync_playwright() as playwright:
        page = chromium.launch(playwright).new_page(device_scale_factor=2)
        for chapter, seconds, live in runs:
            html = contents.ROOT / "_build" / "html" / f"{chapter.docname}.html"
            weight, static = slider_bytes(html), on_the_site(page, html)
            steps = f"{median_and_worst(live)} | {median_and_worst(static)}"
            name = chapter.path.stem
            yield f"| {name} | {seconds:.1f} | {steps} | {weight / 1000:.0f} |"
