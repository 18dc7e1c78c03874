"""The hold on BLAS threads."""

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import mortlib as ml

from ..cases import ITALY, fit


def threads():
    return {b["num_threads"] for b in threadpool_info() if b["user_api"] == "blas"}


@pytest.mark.skipif(not threads(), reason="this BLAS has no threads to set")
def test_blas_has_one_thread_meanwhile_and_the_users_number_afterwards():
    seen = []

    def spy(log_rates):
        if len(log_rates) == 7:  # the draws, and not the trial of the function
            seen.append(threads())
            raise ml.FitError
        return np.sum(log_rates, axis=-1)

    with threadpool_limits(2, "blas"):
        before, found = threads(), fit(ITALY, "D-1")
        assert threads() == before
        with pytest.raises(ml.FitError):
            found.interval(spy, draws=7)
        assert (seen, threads()) == ([{1}], before)
