"""Tests of the mathematics, the fitters, and what is built on them."""
