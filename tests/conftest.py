import os
import zlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import bootar
from bootar._kernels import loops
from bootar._procedures.unit_root import spec

os.environ.setdefault("MPLBACKEND", "agg")
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=HealthCheck
)
settings.load_profile("seeded")


def pytest_report_header():
    return f"bootar kernels: {bootar.kernel_build()}, from {os.path.dirname(bootar.__file__)}"


@pytest.fixture
def rng(request):
    """Seeded by the test's name, so that nobody picks a seed."""
    return np.random.default_rng(zlib.crc32(request.node.name.encode()))


@pytest.fixture
def walk(rng):
    return rng.standard_normal(120).cumsum()


@pytest.fixture
def in_double():
    """Make a call with every replicate in double precision."""

    def kernel(test):
        return loops.DickeyFuller(replace(test, single_precision=False))

    def call(function, *arguments, **options):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(spec.TestSpec, "statistic_kernel", kernel)
            return function(*arguments, **options)

    return call


@pytest.fixture
def macro():
    return bootar.datasets.load_us_macro()
