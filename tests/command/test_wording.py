"""A message carries the arguments that it advises, and the command spells them."""

import ast
import inspect
import pickle
import re
import shlex
from pathlib import Path

import pytest

import mortlib as ml
from mortlib.command.wording import in_flags

ROOT = Path(ml.__file__).parent
ARGUMENTS = {
    *inspect.signature(ml.read_table).parameters,
    *inspect.signature(ml.fit_areas).parameters,
}


@pytest.mark.parametrize(
    ("advice", "python", "flag"),
    [
        ({"suppressed": (1, 9)}, "suppressed=(1, 9)", "--suppressed 1-9"),
        ({"last_open": False}, "last_open=False", "--last-open no"),
        ({"details": True}, "details=True", "--details"),
        ({"only": {"a": 1, "b": 2}}, "only={'a': 1, 'b': 2}", "--only a=1 --only b=2"),
        ({"within": None}, "within", "--within"),
        ({"exposure": ...}, "exposure=...", "--exposure FILE"),
        ({"by": ["a", "b c"]}, "by=['a', 'b c']", '--by a "b c"'),
        (
            {"recode": {"age": {"x": ..., "?": None}}},
            "recode={'age': {'x': ..., '?': None}}",
            '--recode age:x=NEW "age:?=missing"',
        ),
    ],
)
def test_an_argument_is_spelt_for_its_reader(advice, python, flag):
    error = ml.DataError(f"Give `{next(iter(advice))}`.", **advice)
    for copy in (error, pickle.loads(pickle.dumps(error))):
        assert (str(copy), in_flags(copy)) == (f"Give {python}.", f"Give {flag}.")
        assert copy.advice == advice


def test_the_user_s_own_text_is_not_reworded():
    text = """sex=1.csv, column 'by=', `sex` and "it's level=3": give """
    error = ml.DataWarning(text + "`decimal`.", decimal=",")
    assert in_flags(error) == text + '--decimal ",".'


def test_a_shell_passes_on_a_cell_in_advice_unchanged():
    cell = 'US$ "a" `b`'
    flag = in_flags(ml.DataError("`recode`", recode={"age": {cell: "0"}}))
    assert flag.startswith("--recode '")
    assert shlex.split(flag) == ["--recode", f"age:{cell}=0"]


def messages(path):
    """Each call that makes a message: its text, and the arguments that it carries."""
    for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        name = ast.unparse(call.func) if isinstance(call, ast.Call) else ""
        if re.search(r"(Data|Fit)(Error|Warning)$|remarks\.add$", name):
            pieces = (node for text in call.args for node in ast.walk(text))
            text = " ".join(str(p.value) for p in pieces if isinstance(p, ast.Constant))
            yield text, {keyword.arg for keyword in call.keywords}


def test_every_message_carries_the_arguments_that_it_names():
    found = [
        message
        for folder in ("read", "areas")
        for path in (ROOT / folder).rglob("*.py")
        for message in messages(path)
    ]
    assert sum(bool(carried) for _, carried in found) > 30
    python = re.compile(rf"(?<![\w-])({'|'.join(ARGUMENTS)})=")
    unreachable = ("unknown argument", "the standard of TOPALS")  # by the command
    for text, carried in found:
        assert text.startswith(unreachable) or not python.search(text)
        assert None in carried or set(re.findall(r"`(\w+)`", text)) <= carried, text
