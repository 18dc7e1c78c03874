"""Every speed figure of docs/speed.md. Run it with ``python -m benchmarks.speed``."""
