"""What every test shares, the chapters under nbval included."""

import nbval.kernel

from tools.kernels import Kernel, list_fonts

# `pytest --nbval chapters` means the notebooks only.
collect_ignore = ["chapters/_ext"]

# nbval has no setting for this.
nbval.kernel.KernelManager = Kernel


def pytest_configure(config):
    if config.option.nbval or config.option.nbval_lax:
        list_fonts()
