"""One HTML page, with no outside file, that answers a director's questions.

Each question has a module, which finds the answer, and a template of the same name,
which lays it out. An answer that the data cannot give is empty, and is left out.
"""

import base64
import hashlib
from datetime import date
from pathlib import Path

import jinja2

from ..findings import Findings
from ..flags import release
from ..notes import inputs_of, settings_of
from . import analyst, cover, gaps, profiles, tables, trend, trust, where
from .atlas import Atlas
from .contrasts import Contrasts

TEMPLATES = Path(__file__).with_name("templates")


def report(found: Findings) -> str:
    contrasts = [Contrasts(found, estimates) for estimates in found.profiled]
    of_places, atlas = contrasts[0], Atlas.of(found)
    # The page allows the script that has this hash to run, and no other.
    script = (TEMPLATES / "page.js").read_text(encoding="utf-8")
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    pages = jinja2.Environment(
        loader=jinja2.FileSystemLoader(TEMPLATES),
        autoescape=True,
        trim_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    pages.filters["commas"] = "{:,}".format
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return pages.get_template("page.html").render(
        found=found,
        args=found.args,
        atlas=atlas,
        cover=cover.answer(found),
        where=where.answer(found, of_places, atlas),
        trend=trend.answer(found, of_places),
        gaps=gaps.answer(found),
        profiles=profiles.answer(found, contrasts),
        tables=tables.answer(found),
        trust=trust.answer(found),
        analyst=analyst.answer(found),
        inputs=inputs_of(found.args),
        settings=settings_of(found),
        script=script,
        digest=digest,
        release=release(),
        today=date.today().isoformat(),
    )
