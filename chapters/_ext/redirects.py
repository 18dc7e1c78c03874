"""Write the pages that send a reader on: `index.html`, and each chapter's old address.

Jupyter Book's own `index.html` is a bare redirect. It shows nothing where redirects are
turned off, and names no icon, so browsers ask for one outside the site.
"""

import shutil
from html import escape
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

# The name that a chapter had in a release, and its name now.
MOVED = {
    "chapters/14_which_method": "chapters/18_which_method",
    "chapters/15_your_data": "chapters/19_your_data",
    "chapters/16_borrowing_strength": "chapters/14_borrowing_strength",
}

# The script keeps the section that the address names, which a refresh would lose.
PAGE = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title}</title>
<link rel="icon" href="{icon}">
<noscript><meta http-equiv="refresh" content="0; url={target}"></noscript>
<p><a href="{target}">{title}</a></p>
<script>location.replace(document.links[0].href + location.hash);</script>
</html>
"""


def write_redirects(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    _redirect(app, "index", app.config.root_doc, app.config.html_title)
    downloads = app.outdir / "_sources"
    for old, new in MOVED.items():
        if new in app.env.titles:
            _redirect(app, old, new, app.env.titles[new].astext())
            shutil.copy(downloads / f"{new}.ipynb", downloads / f"{old}.ipynb")


def _redirect(app: Sphinx, old: str, new: str, title: str) -> None:
    icon = f"_static/{Path(app.config.html_favicon).name}"
    page = PAGE.format(
        title=escape(title),
        icon=escape(relative_uri(f"{old}.html", icon)),
        target=escape(app.builder.get_relative_uri(old, new)),
    )
    (app.outdir / f"{old}.html").write_text(page, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_redirects, priority=900)  # after the downloads
