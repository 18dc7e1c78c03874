"""Print the built site as one PDF."""

import io
import re
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright
from pypdf import PdfReader

from tools import chromium, contents
from tools.one_page import OnePage

NAME = "mortality-in-small-places.pdf"
MENU_ITEM = (
    f'<li><a href="../{NAME}" class="btn btn-sm dropdown-item" title="The whole book">'
    '<span class="btn__icon-container"><i class="fas fa-book"></i></span> '
    '<span class="btn__text-container">Book (.pdf)</span></a></li>'
)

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


def add_to_site(pdf: bytes, site: Path, root: Path = contents.ROOT) -> None:
    """Put the PDF in the site, and a link to it in each page's download menu.

    The build cannot make these links, since a site need not have a PDF.
    """
    (site / NAME).write_bytes(pdf)
    last_item = re.compile(r"(?s)btn-download-all-button.*?</li>")
    for page in contents.pages(root):
        path = site / f"{page.docname}.html"
        html = path.read_text(encoding="utf-8").replace(MENU_ITEM, "")
        html = last_item.sub(lambda item: item[0] + MENU_ITEM, html, count=1)
        path.write_text(html, encoding="utf-8")


def main() -> None:
    target, site = contents.ROOT / "_build" / NAME, contents.ROOT / "_build" / "html"
    with sync_playwright() as playwright, chromium.launch(playwright) as browser:
        target.write_bytes(print_book(browser, site))
    add_to_site(target.read_bytes(), site)
    print(f"Wrote {target} ({len(PdfReader(target).pages)} pages)")


if __name__ == "__main__":
    main()
