"""Find a browser for Playwright. As a script, fail with advice if there is none."""

import os
import shutil
import sys
from pathlib import Path

from playwright.sync_api import Browser, Playwright, sync_playwright

HOW_TO_GET_IT = (
    "No Chromium was found. Install Chromium, Chrome or Edge (on Debian: apt install "
    "chromium), or run `playwright install chromium` with .venv active, or set "
    "CHROMIUM to the browser's path."
)
_PROGRAMS = (
    *("google-chrome", "chromium", "chromium-browser", "microsoft-edge"),
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    "/Applications/Chromium.app/Contents/MacOS/Chromium",
    "/Applications/Microsoft Edge.app/Contents/MacOS/Microsoft Edge",
    r"%ProgramFiles%\Google\Chrome\Application\chrome.exe",
    r"%LocalAppData%\Google\Chrome\Application\chrome.exe",
    r"%ProgramFiles(x86)%\Microsoft\Edge\Application\msedge.exe",
)
_STAY_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_FEATURES_OFF = (
    # The address bar's menus cost a second in every new window, though none is shown.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),
    # Our list replaces Playwright's, so it repeats those that matter here.
    *("AimEnabled", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "LensOverlay"),
    *("MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"),
    *("PaintHolding", "PreconnectToSearch", "TcpPortRandomizationWin"),
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "msForceBrowserSignIn"),
)


def find(playwright: Playwright) -> Path | None:
    """The browser that CHROMIUM names, or else the first one installed."""
    chosen = os.environ.get("CHROMIUM")
    names = [chosen] if chosen else [*_PROGRAMS, playwright.chromium.executable_path]
    found = (shutil.which(os.path.expandvars(name)) for name in names)
    return next((Path(path) for path in found if path), None)


def launch(playwright: Playwright, *options: str) -> Browser:
    path = find(playwright)
    if path is None:
        raise FileNotFoundError(HOW_TO_GET_IT)
    args = [*_STAY_OFFLINE, f"--disable-features={','.join(_FEATURES_OFF)}", *options]
    return playwright.chromium.launch(executable_path=path, args=args)


if __name__ == "__main__":
    with sync_playwright() as playwright:
        missing = find(playwright) is None
    sys.exit(HOW_TO_GET_IT if missing else 0)
