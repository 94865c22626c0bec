import subprocess
import sys

import numpy as np
from scipy.signal import lfilter


def monte_carlo_margin(probability, count):
    """3.5 standard errors of a rate: a right answer strays further once in 2,000 times."""
    return 3.5 * np.sqrt(probability * (1 - probability) / count)


def ar_series(rng, n, *coefficients):
    return lfilter([1], np.r_[1, -np.array(coefficients)], rng.standard_normal(n))


def run_python(code, **options):
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, timeout=120, **options
    )
    assert done.returncode == 0, done.stderr
    return done.stdout
