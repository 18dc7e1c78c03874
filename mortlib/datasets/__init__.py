"""The book's examples: Schmertmann's tables, Florida's map, and a simulated state."""

from .counties import florida_counties
from .published import canada_1959, florida, italy_1980, italy_1980_log_rates
from .simulated import simulated_florida

__all__ = [
    "canada_1959",
    "florida",
    "florida_counties",
    "italy_1980",
    "italy_1980_log_rates",
    "simulated_florida",
]
