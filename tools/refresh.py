"""Run chapters, store their text outputs, and check them."""

import argparse
import re
import sys
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from tools import check, contents, figures, markup
from tools.execute import execute_all

# Nothing here may depend on the machine, such as Python's version.
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python", "pygments_lexer": "ipython3"},
}
# Stored in place of a slider's HTML, which is long. nbval.cfg makes the same change.
SLIDER_HTML = "<p>Run this cell to see the slider.</p>"


def keep_text_only(notebook: NotebookNode) -> None:
    """Drop images, widgets and whatever else would differ from run to run."""
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        for key in set(cell.metadata) - {"tags", "mystnb"}:
            del cell.metadata[key]
        markup.fold_in_jupyter(cell)
        for output in cell.get("outputs", []):
            if "data" in output:
                output.metadata = {}
                for kind in check.NOT_STORED:
                    output.data.pop(kind, None)
                if '<figure class="mortlib-slider' in output.data.get("text/html", ""):
                    output.data["text/html"] = SLIDER_HTML


def chapter_number(path: Path) -> int | None:
    """The number that a chapter's file name starts with. Welcome's 00 is none."""
    digits = re.match(r"\d+", path.name)
    return (int(digits[0]) or None) if digits else None


def refresh(paths: list[Path]) -> bool:
    """Rewrite the notebooks that run, and say whether all ran and passed the check."""
    before = {path: path.read_bytes() for path in paths}
    passed = True
    for run in execute_all(paths):
        if run.error:
            faults = [f"left as it was, because it stopped:\n{run.error}"]
        elif run.path.read_bytes() != before[run.path]:
            faults = ["left as it is, because it was edited while it ran"]
        else:
            keep_text_only(run.notebook)
            if chapter := chapter_number(run.path):
                figures.renumber(run.notebook, chapter)
            text = nbformat.writes(run.notebook) + "\n"
            run.path.write_text(text, encoding="utf-8", newline="\n")
            faults = check.faults(run.notebook, chapter)
        print(f"{run.path.name:<34}{run.seconds:5.1f} s  {'FAIL' if faults else 'ok'}")
        for fault in faults:
            print(f"  {fault}")
        passed = passed and not faults
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(prog="python run.py refresh", description=__doc__)
    parser.add_argument("notebook", nargs="*", type=Path, help="default: every chapter")
    paths = parser.parse_args().notebook or [p.path for p in contents.notebooks()]
    for path in paths:
        if path.suffix != ".ipynb" or not path.is_file():
            parser.error(f"{path} is not a notebook")
    return 0 if refresh(list(dict.fromkeys(path.resolve() for path in paths))) else 1


if __name__ == "__main__":
    sys.exit(main())
