"""The library loads only what a program uses."""

import subprocess
import sys


def test_importing_and_fitting_load_no_plotting_or_table_library():
    program = (
        "import sys, mortlib as ml;"
        "ml.fit_topals(ml.datasets.italy_1980(), ml.datasets.canada_1959()).e0;"
        "print({'matplotlib', 'ipywidgets', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"set()"
