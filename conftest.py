"""What every test shares, the chapters under nbval included."""

import nbval.kernel

from tools.kernels import Kernel

# nbval has no setting for this.
nbval.kernel.KernelManager = Kernel
