"""Tests of run.py, the chapter tools and the package."""
