"""From a reader's own file to one tidy table of deaths and exposure."""

from mortlib.read.table import read_table

__all__ = ["read_table"]
