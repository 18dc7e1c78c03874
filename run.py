"""Set up, build, serve and test the book. `python run.py --help` lists the verbs."""

# Any Python must be able to read this file, so that an old one reaches the message.
# The work is done in tools/run/, which needs the standard library only.
import sys

NEEDED = (3, 11)

if __name__ == "__main__":
    if sys.version_info < NEEDED:
        found = ".".join(map(str, sys.version_info[:3]))
        sys.exit(
            "This Python (" + found + ") is too old: the book needs 3.11 or later.\n"
            "Get one from https://www.python.org/downloads/ and run this again with "
            "it,\nfor example: python3.11 run.py (on Windows: py -3.11 run.py)"
        )

    from tools.run.verbs import main

    sys.exit(main())
