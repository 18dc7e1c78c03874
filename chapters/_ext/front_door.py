"""Write `index.html`, which sends the reader on to the first page.

Jupyter Book's own is a bare redirect. It shows nothing where redirects are turned off,
and names no icon, so browsers ask for one at the server's root, outside the site.
"""

from html import escape
from pathlib import Path

from sphinx.application import Sphinx

PAGE = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>{title}</title>
<link rel="icon" href="_static/{icon}">
<meta http-equiv="refresh" content="0; url={first}">
<p><a href="{first}">{title}</a></p>
</html>
"""


def write_front_door(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.name != "html":
        return
    page = PAGE.format(
        title=escape(app.config.html_title),
        icon=escape(Path(app.config.html_favicon).name),
        first=escape(app.builder.get_target_uri(app.config.root_doc)),
    )
    (app.outdir / "index.html").write_text(page, encoding="utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_front_door)
