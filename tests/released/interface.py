"""The public names of whichever mortlib is imported, each with its arguments, and
the flags of its command.

To record a release, run this file against it, and keep what it prints in a folder
named for the release.
"""

import inspect
import json
import re
import subprocess
import sys
from importlib import import_module

MODULES = ("mortlib", "mortlib.datasets", "mortlib.plots", "mortlib.sliders")


def arguments(thing):
    """Each argument's name, marked * if it is keyword-only and = if it is optional."""
    inherited = inspect.isclass(thing) and issubclass(thing, BaseException)
    if inherited or not callable(thing) or thing.__name__ == "Fit":  # users make none
        return ""
    return " ".join(
        "*" * (a.kind > a.POSITIONAL_OR_KEYWORD)
        + a.name
        + "=" * (a.default is not a.empty or a.kind is a.VAR_KEYWORD)
        for a in inspect.signature(thing).parameters.values()
    )


def flags():
    """Each flag of the command, with the word "value" if it takes one."""
    usage = subprocess.check_output(
        [sys.executable, "-m", "mortlib", "--help"], text=True
    )
    found = {}
    for line in re.findall(r"(?m)^  (-\S+(?: \S+)*)", usage):
        for flag in re.findall(r"(?<!\S)--?[a-z][a-z-]*", line):
            found[f"mortlib {flag}"] = "value" if re.search(r" [^-]", line) else ""
    return found


def interface():
    found = {}
    for module in map(import_module, MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = arguments(thing)
            for member in dir(thing) if inspect.isclass(thing) else ():
                if member[0] != "_" and not hasattr(Exception, member):
                    found[f"{path}.{member}"] = arguments(getattr(thing, member))
    return found


if __name__ == "__main__":
    print(json.dumps(interface() | flags(), indent=1))
