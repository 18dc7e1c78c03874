"""A small book that uses all the allowed markup, for trying the tools on."""

import re
import shutil
import subprocess
import sys

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from tools.contents import ROOT
from tools.run.checks import BUILD
from tools.run.environment import variables

# Signs of MyST in text that should be plain Markdown.
MYST = r"```\{|\{\w+\}`|(?m:^:(?:label|class):)|\(eq-[\w-]+\)"

OPENING = """\
# A trial

The mean is 77.5 years. See [the terms](terms.md#the-mean) and [Welcome](welcome.ipynb).

## The grouped likelihood

$$
a = b
$$ (eq-first)

```{note}
By {eq}`eq-first`,

$$
c =
d
$$ (eq-second)
```

1. A step:

   $$
   e = f
   $$ (eq-third)
"""
QUICK_CHECK = """\
```{admonition} Quick check
Is $a$ more than $b$?
```

```{admonition} Answer
:class: dropdown

No: $a = b$, by {eq}`eq-first`.
```

```{admonition} An aside
:class: dropdown

For the curious.
```
"""
TOC = """\
format: jb-book
root: chapters/welcome.ipynb
parts:
  - caption: Trials
    numbered: 2
    chapters:
      - file: chapters/trial.ipynb
  - caption: Appendices
    chapters:
      - file: chapters/terms.md
"""


def code(source, printed=None, **metadata):
    outputs = [new_output("stream", text=printed)] if printed else []
    return new_code_cell(source, execution_count=1, outputs=outputs, metadata=metadata)


def exercise(name):
    return [
        new_markdown_cell(
            f"```{{exercise}} Try {name} ★★\n:label: {name}\n\nUse 3.21.\n```"
        ),
        new_markdown_cell(f"```{{solution-start}} {name}\n:class: dropdown\n```"),
        new_markdown_cell("The secret is {eq}`eq-third`."),
        code("secret = mean"),
        new_markdown_cell("```{solution-end}\n```"),
    ]


def function_exercise():
    """An exercise with a stub and a check, and its solution."""
    question, start, *_, end = exercise("ex-f")
    check = "ml.check_answer(double(2.5), 5)"
    return [
        question,
        code("import mortlib as ml\n\ndef double(x):\n    return None"),
        code(check, "Not written yet: your function returns nothing.\n"),
        start,
        code(f"def double(x):\n    return 2 * x\n\n{check}", "Right.\n"),
        end,
    ]


def chapter(*more_cells):
    return new_notebook(
        cells=[
            new_markdown_cell(OPENING),
            code("mean = 7754 / 100\nprint(mean)", "77.54\n"),
            *more_cells,
            new_markdown_cell(QUICK_CHECK),
            new_markdown_cell("## Summary"),
            *exercise("ex-a"),
            *exercise("ex-b"),
            *exercise("ex-c"),
        ],
        metadata={"language_info": {"name": "python"}},
    )


def write_book(root, *more_cells):
    """The trial book, with the real book's configuration and glue."""
    chapters = root / "chapters"
    for name in ("_ext", "_static"):
        shutil.copytree(ROOT / "chapters" / name, chapters / name)
    config = (ROOT / "_config.yml").read_text(encoding="utf-8")
    # The owner of this copy may have filled in the addresses.
    config = re.sub(r"(?m)^(  (?:base)?url:).*", r'\1 ""', config)
    (root / "_config.yml").write_text(config, encoding="utf-8")
    (root / "_toc.yml").write_text(TOC)
    (chapters / "terms.md").write_text("# Terms\n\n## The mean\n")
    welcome = chapter()
    welcome.cells = [
        new_markdown_cell("# Welcome\n\n[On](trial.ipynb#the-grouped-likelihood)")
    ]
    nbformat.write(welcome, chapters / "welcome.ipynb")
    nbformat.write(chapter(*more_cells), chapters / "trial.ipynb")
    return root


def set_address(root, key, address):
    config = root / "_config.yml"
    text = config.read_text(encoding="utf-8")
    config.write_text(text.replace(f' {key}: ""', f" {key}: {address}"), "utf-8")


def build(root, *options):
    """Build a book with the command that run.py uses."""
    return subprocess.run(
        [sys.executable, *BUILD, root, *options],
        cwd=root,
        env=variables(ROOT),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )
