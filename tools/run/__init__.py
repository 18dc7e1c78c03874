"""What `run.py` does. It runs before `.venv` exists, on the standard library alone."""
