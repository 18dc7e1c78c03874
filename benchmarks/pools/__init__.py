"""Studies of ``fit_pool``. Run each with ``python -m benchmarks.pools.NAME``."""
