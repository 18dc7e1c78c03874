"""Print the built site as one PDF."""

import io
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright
from pypdf import PdfReader

from tools import chromium, contents
from tools.one_page import OnePage

# Paper cannot scroll, so whatever is wider than its box is made smaller.
SHRINK_TO_FIT = """async () => {
  await window.MathJax?.startup.promise;
  await document.fonts.ready;
  const boxes = "div.math > mjx-container, .output, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(boxes)) {
    if (box.scrollWidth <= box.clientWidth + 1) continue;
    const zoom = 0.98 * box.clientWidth / box.scrollWidth;
    for (const child of box.children) child.style.zoom = zoom;
  }
}"""


NUMBER_THE_CONTENTS = """numbers => {
  for (const link of document.querySelectorAll("nav.table-of-contents a"))
    link.lastElementChild.textContent = numbers[link.getAttribute("href").slice(1)];
}"""


def print_book(browser: Browser, site: Path, root: Path = contents.ROOT) -> bytes:
    """Print twice: once to learn the chapters' page numbers, and once with them."""
    path = site.resolve() / "chapters" / "_print.html"
    path.write_text(OnePage(site, root).html(), encoding="utf-8")
    try:
        with browser.new_page() as page:
            page.emulate_media(media="print")
            page.goto(path.as_uri(), timeout=300_000)
            page.evaluate(SHRINK_TO_FIT)
            draft = PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True)))
            page.evaluate(NUMBER_THE_CONTENTS, _page_numbers(draft))
            return page.pdf(
                prefer_css_page_size=True,
                print_background=True,
                outline=True,
                tagged=True,
            )
    finally:
        path.unlink()


def _page_numbers(pdf: PdfReader) -> dict[str, int]:
    return {
        name.lstrip("/"): index + 1
        for name, place in pdf.named_destinations.items()
        if (index := pdf.get_destination_page_number(place)) is not None
    }


def main() -> None:
    target = contents.ROOT / "_build" / "mortality-in-small-places.pdf"
    with sync_playwright() as playwright, chromium.launch(playwright) as browser:
        target.write_bytes(print_book(browser, target.parent / "html"))
    print(f"Wrote {target} ({len(PdfReader(target).pages)} pages)")


if __name__ == "__main__":
    main()
