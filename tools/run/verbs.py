"""The command line of `run.py`."""

import argparse
import io
import os
import shutil
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from tools.run import checks, environment, server
from tools.run.checks import BUILD
from tools.run.fingerprint import fingerprint, matches
from tools.run.install import LOCK
from tools.run.process import call

ROOT = Path(__file__).resolve().parents[2]
SITE = ROOT / "_build" / "html"
BUILT = ROOT / "_build" / "built"
SOURCES = (
    *("chapters", "data", "mortlib", "tools"),
    *("_config.yml", "_toc.yml", "pyproject.toml", "README.md", LOCK),
)


def python(*arguments: str | Path, cwd: Path = ROOT) -> int:
    """Run the Python of `.venv`."""
    command = [environment.python_in(ROOT / ".venv"), *arguments]
    return call(command, cwd=cwd, env=environment.variables(ROOT))


def serve(options: argparse.Namespace) -> int:
    """build the book if it has changed, and serve it on this computer (the default)"""
    if status := _build_if_changed(options):
        return status
    with server.open_server(SITE, options.port) as listener:
        if options.port not in (0, listener.server_port):
            print(f"Port {options.port} is not free, so another is used.")
        print(f"Read the book at {server.address(listener)} (Ctrl+C stops it)")
        with suppress(KeyboardInterrupt):
            listener.serve_forever()
    return 0


def build(options: argparse.Namespace) -> int:
    """run every chapter and build the site into _build/html"""
    print("Running the chapters and building the book. This takes a minute or two ...")
    sources = fingerprint(ROOT, *SOURCES)
    BUILT.unlink(missing_ok=True)
    if SITE.exists():
        shutil.rmtree(SITE)
    if status := python(*BUILD, "."):
        print("The build failed. Each warning above counts as an error.")
        return status
    BUILT.write_bytes(sources.encode())
    return 0


def _build_if_changed(options: argparse.Namespace) -> int:
    fresh = matches(BUILT, fingerprint(ROOT, *SOURCES))
    return 0 if fresh and (SITE / "index.html").is_file() else build(options)


def test(options: argparse.Namespace) -> int:
    """run every check; with arguments, run only pytest, on those"""
    if options.rest:
        return python("-m", "pytest", *options.rest, cwd=Path.cwd())
    with TemporaryDirectory(prefix="the site ", ignore_cleanup_errors=True) as folder:
        passed = checks.run_all(checks.every_check(ROOT, Path(folder)), ROOT)
    return 0 if passed else 1


def lab(options: argparse.Namespace) -> int:
    """open the chapters in JupyterLab; further options go to JupyterLab"""
    settings = ROOT / ".venv" / "share" / "jupyter" / "lab" / "settings"
    settings.mkdir(parents=True, exist_ok=True)
    if not (settings / "overrides.json").exists():
        shutil.copyfile(ROOT / "tools" / "lab.json", settings / "overrides.json")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    return python(
        *("-m", "jupyterlab", f"--ip={server.LOOPBACK}"),
        "--LabApp.default_url=/lab/tree/chapters/00_welcome.ipynb",
        # The default manager searches the internet for extensions.
        "--LabApp.extension_manager=readonly",
        *(["--allow-root"] if as_root else []),
        *options.rest,
    )


def refresh(options: argparse.Namespace) -> int:
    """rewrite and check the stored outputs of the given notebooks, or of all"""
    return python("-m", "tools.refresh", *options.rest, cwd=Path.cwd())


def pdf(options: argparse.Namespace) -> int:
    """print the book into _build and the site (needs Chromium, Chrome or Edge)"""
    return (
        python("-m", "tools.chromium")
        or _build_if_changed(options)
        or python("-m", "tools.pdf")
    )


def handouts(options: argparse.Namespace) -> int:
    """write notebooks without solutions into the given folder, or handouts/"""
    return python("-m", "tools.handouts", *options.rest, cwd=Path.cwd())


VERBS: dict[str, Callable[[argparse.Namespace], int]] = {
    verb.__name__: verb for verb in (serve, build, test, lab, refresh, pdf, handouts)
}
_PASS_ON_ARGUMENTS = ("test", "lab", "refresh", "handouts")


def parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python run.py",
        description="Every verb first installs what it needs into .venv.",
        epilog="verbs:\n"
        + "\n".join(f"  {n:<10}{v.__doc__}" for n, v in VERBS.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("verb", nargs="?", default="serve", choices=VERBS)
    parser.add_argument("--port", type=int, default=8000, help="for serve (8000)")
    passes_on = bool(arguments) and arguments[0] in _PASS_ON_ARGUMENTS
    options = parser.parse_args(arguments[:1] if passes_on else arguments)
    options.rest = arguments[1:] if passes_on else []
    if not 0 <= options.port <= 65535:
        parser.error("--port must be between 0 and 65535")
    return options


def main() -> int:
    options = parse(sys.argv[1:])
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(line_buffering=True, errors="replace")
    # Unwind when asked to stop, so that the running command stops too.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        environment.set_up(ROOT)
        return VERBS[options.verb](options)
    except (environment.SetupError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
