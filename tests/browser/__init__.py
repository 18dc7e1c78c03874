"""Tests of the built site, the PDF and JupyterLab."""
