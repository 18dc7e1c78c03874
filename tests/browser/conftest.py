"""A fresh build of the site, served under a sub-path, and Chromium to read it."""

import os
import threading
from contextlib import ExitStack, contextmanager
from pathlib import Path
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.tooling.trial import build
from tools import chromium, contents
from tools.run import server

from .lab import lab  # noqa: F401
from .visit import Visit

# A page's request to another host is recorded by Visit, and goes nowhere.
LOOPBACK_ONLY = (
    "--no-proxy-server",
    f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {server.LOOPBACK}",
)
PATIENCE = 120_000  # milliseconds
expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    """The built site. BOOK_HTML names an existing one, to save the wait."""
    if "BOOK_HTML" in os.environ:
        return Path(os.environ["BOOK_HTML"]).resolve()
    folder = tmp_path_factory.mktemp("the site")
    result = build(contents.ROOT, "--path-output", folder)
    assert result.returncode == 0, result.stdout
    return folder / "_build" / "html"


@pytest.fixture(scope="session")
def address(site):
    """The site's address, two folders below the server's root."""
    with server.open_server(site.parents[1], 0) as listener:
        threading.Thread(target=listener.serve_forever, daemon=True).start()
        yield server.address(listener) + quote(f"{site.parent.name}/{site.name}/")
        listener.shutdown()


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        if chromium.find(playwright) is None:
            stop = pytest.fail if os.environ.get("CI") else pytest.skip
            stop(chromium.HOW_TO_GET_IT)
        with chromium.launch(playwright, *LOOPBACK_ONLY) as launched:
            yield launched


@pytest.fixture(scope="session")
def visit(browser):
    """Open an address in a new window: `with visit(url, **PHONE) as reader`.

    Unless a test asks for MOVING, no control plays by itself and no scroll glides, so
    what the test sees does not depend on when it looks.
    """

    @contextmanager
    def opened(url, reduced_motion="reduce", **options):
        with browser.new_context(reduced_motion=reduced_motion, **options) as context:
            context.set_default_timeout(PATIENCE)
            yield Visit(context.new_page(), url)

    return opened


@pytest.fixture(scope="module")
def revisit(visit):
    """Like `visit`, but in the window that last had these options, which is quicker.

    Not for tests that change more than the page, such as the clock or the theme.
    """
    windows = {}

    @contextmanager
    def opened(url, **options):
        if reader := windows.get(repr(options)):
            reader.page.set_viewport_size(options["viewport"])
            reader.go(url)
        else:
            reader = windows[repr(options)] = stack.enter_context(visit(url, **options))
        yield reader

    with ExitStack() as stack:
        yield opened
