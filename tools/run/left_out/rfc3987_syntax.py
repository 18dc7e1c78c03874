"""Hides the package of this name from the commands that `run.py` starts.

It takes seconds to import, and jsonschema imports it if it can, in every build and test
run. It only checks international web addresses, which no schema of Jupyter's has.
"""

raise ImportError(__doc__)
