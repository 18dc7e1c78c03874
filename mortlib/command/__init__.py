"""The ``mortlib`` command: ``read_table`` and ``fit_pool``, for those without Python.

docs/command.md is its manual. Nothing here estimates anything.
"""

import io
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

from ..errors import DataError, FitError
from .flags import parse
from .wording import in_flags, printable

if TYPE_CHECKING:
    from .findings import Findings

INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports those signals


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and give its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # an old console lacks some letters
            stream.reconfigure(errors="backslashreplace")
    try:
        args = parse(arguments)
        return _preview(args) if args.preview else _run(args)
    except (DataError, FitError) as error:
        return _fail(in_flags(error))
    except KeyboardInterrupt:
        return _fail("stopped", INTERRUPTED)
    except MemoryError:
        return _fail("out of memory; split the file, or choose some rows with --only")
    except BrokenPipeError:  # as under `| head`. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return PIPE_CLOSED
    except OSError as error:
        return _fail(f"{error.filename or 'cannot write'}: {error.strerror}")


def _run(args: Namespace) -> int:
    # These load pandas, which --help and a mistyped flag need not wait for.
    from ..maths.linalg import one_thread
    from . import saving
    from .running import find
    from .summary import summary

    saving.check_targets(args)
    with one_thread():
        found = find(args)
        contents, lines = _contents(found), list(map(printable, summary(found)))
    piped = contents.pop("-", None)
    saving.save(contents, args.overwrite)

    with suppress(BrokenPipeError):
        for warning in found.warnings:
            print(f"warning: {printable(warning)}", file=sys.stderr, flush=True)
    if piped:
        sys.stdout.buffer.write(piped)
        sys.stdout.flush()
    print(*lines, sep="\n", file=sys.stderr if piped else sys.stdout, flush=True)
    return 0


def _contents(found: "Findings") -> dict[str, bytes]:
    """What each output is to hold, by its name."""
    from .running import stage
    from .saving import csv_file

    args, contents = found.args, {}
    if str(args.output).lower().endswith(".xlsx"):
        with stage("Writing the workbook"):
            from .workbook import workbook

            contents[args.output] = workbook(found)
    elif args.output:
        contents[args.output] = csv_file(found.areas.table, args.output)
    if args.report:
        with stage("Drawing the report"):
            from .report import report

            contents[args.report] = report(found).encode("utf-8", "replace")
    return contents


def _preview(args: Namespace) -> int:
    from .preview import preview

    for line in preview(args):
        print(line, flush=True)
    return 0


def _fail(message: str, status: int = 1) -> int:
    with suppress(OSError):
        print(f"mortlib: {printable(message)}", file=sys.stderr)
    return status
