"""Jobs that are long enough to interrupt, and how long each takes to stop."""

import signal
import time

import numpy as np
import pandas as pd
import pytest

import bootar


def long_walk(n=10**6):
    return np.random.default_rng(0).standard_normal(n).cumsum()


# Each would run for minutes.
LONG_JOBS = {
    "many replicates": lambda **o: bootar.unit_root_test(long_walk(3000), n_resamples=10**7, **o),
    "one QR fit": lambda **o: bootar.unit_root_test(
        long_walk().cumsum().cumsum(), max_lags=500, method="asymptotic", **o
    ),
    "null model": lambda **o: bootar.unit_root_test(long_walk(), lags=0, sieve_lags=500, **o),
    "windows": lambda **o: bootar.rolling(long_walk(10**5), 1000).unit_root_test(**o),
    "grid": lambda **o: bootar.confidence_interval(long_walk(), **o),
    "bootstrap": lambda **o: bootar.bootstrap(long_walk(), order=100, **o),
    "forecast": lambda **o: bootar.forecast(long_walk(), 1, order=300, **o),
    "frame of means": lambda **o: pd.DataFrame(
        np.diff(long_walk()).reshape(-1, 3)
    ).arboot.confidence_interval(parameter="mean", n_resamples=10**5, **o),
}


def seconds_to_stop(job, **options):
    """Send what Ctrl-C sends once the job is under way."""

    def interrupt(*_):
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGALRM, interrupt)
    due = time.monotonic() + 0.4
    # It repeats, since Python discards an exception that is raised inside a finaliser.
    signal.setitimer(signal.ITIMER_REAL, 0.4, 5)
    try:
        with pytest.raises(KeyboardInterrupt):
            job(**options)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)
    return time.monotonic() - due
