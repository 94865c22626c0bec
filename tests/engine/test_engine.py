"""Threads, forks, interruption and progress."""

import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import bootar
from benchmarks.interruption import LONG_JOBS, seconds_to_stop
from bootar import _engine
from bootar._cpus import cgroup_quota
from tests.support import run_python, spec_of

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and interval timers")


@pytest.mark.kernel
def test_calls_from_many_threads_at_once(rng):
    series = rng.standard_normal((48, 150)).cumsum(axis=1)

    def call(i):
        frame = pd.DataFrame(series[i : i + 3].T).arboot.unit_root_test(
            n_resamples=199, rng=i, workers=2
        )
        return frame["pvalue"].tolist(), bootar.bootstrap(
            series[i], n_resamples=199, rng=i, workers=2
        ).to_dict()

    with ThreadPoolExecutor(12) as pool:
        assert list(pool.map(call, range(48))) == [call(i) for i in range(48)]


@posix_only
def test_a_child_forked_while_the_parent_uses_threads():
    output = run_python("""
import multiprocessing, threading, numpy as np, bootar
x = np.random.default_rng(0).standard_normal(500).cumsum()
def call(seed):
    return bootar.unit_root_test(x, rng=seed, workers=2).pvalue
expected = [call(seed) for seed in range(6)]
busy = threading.Thread(target=lambda: [call(0) for _ in range(50)])
busy.start()
with multiprocessing.get_context("fork").Pool(3) as pool:
    print(pool.map_async(call, range(6)).get(60) == expected)
busy.join()
""")
    assert output.strip() == "True"


def threads_at_work():
    stacks = (traceback.extract_stack(frame) for frame in sys._current_frames().values())
    return sum(
        any((call.filename, call.name) == (_engine.__file__, "work") for call in stack)
        for stack in stacks
    )


@posix_only
@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize("job", LONG_JOBS)
def test_an_interrupt_stops_a_job_and_leaves_the_library_usable(walk, job, workers):
    """The bound only tells a job that stopped from one that ran on; the benchmarks time it."""
    expected = bootar.unit_root_test(walk, rng=0, workers=2).pvalue
    assert seconds_to_stop(LONG_JOBS[job], workers=workers) < 15
    assert not threads_at_work()
    assert bootar.unit_root_test(walk, rng=0, workers=2).pvalue == expected


@posix_only
def test_an_interrupt_stops_the_search_for_critical_values(rng):
    draws = rng.standard_normal(10**7)
    joint = spec_of("unit_root_test", correction="stepdown")
    panel = joint.test.evidence(draws, 0.0)["_critical_values"]
    assert seconds_to_stop(lambda: [panel[level] for level in rng.random(10**4)]) < 15


def test_every_worker_takes_part_and_sets_up_once():
    busy, seen = [], []
    # Counted while the other threads wait: a stack that is running may change as it is read.
    together = threading.Barrier(3, lambda: busy.append(threads_at_work()), timeout=30)

    @_engine.per_thread
    def chunks():
        together.wait()
        seen.append(own := [])
        return own

    _engine.Job(3, False).run(lambda start, stop, _: chunks().extend(range(start, stop)), 100, 1.0)
    assert (busy, len(seen)) == ([3], 3)
    assert sorted(i for own in seen for i in own) == list(range(100))
    assert not threads_at_work()


def test_an_error_on_a_helper_thread_reaches_the_caller():
    helper_failed, caller = threading.Event(), threading.get_ident()

    def task(start, stop, poll):
        if threading.get_ident() != caller:
            helper_failed.set()
            raise MemoryError
        helper_failed.wait(30)

    with pytest.raises(MemoryError):
        _engine.Job(2, False).run(task, 100, 1.0)


@pytest.mark.parametrize(
    ("progress", "delay", "terminal", "shown"),
    [
        (True, 99, False, True),
        (False, 0, True, False),
        (None, 0, True, True),
        (None, 0, False, False),
        (None, 99, True, False),
    ],
)
def test_when_the_progress_bar_appears(walk, monkeypatch, capsys, progress, delay, terminal, shown):
    monkeypatch.setattr(_engine, "PROGRESS_DELAY", delay)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    bootar.unit_root_test(walk, progress=progress)
    assert ("bootar:" in capsys.readouterr().err) == shown


@pytest.mark.parametrize(
    ("membership", "files", "expected"),
    [
        ("0::/pod/box", {"pod/box/cpu.max": "max 100000", "pod/cpu.max": "150000 100000"}, 1.5),
        ("0::/", {"cpu.max": "max 100000"}, np.inf),
        (
            "2:cpu,cpuacct:/box\n3:memory:/",
            {
                "cpu,cpuacct/cpu.cfs_quota_us": "300000\n",
                "cpu,cpuacct/cpu.cfs_period_us": "100000\n",
            },
            3,
        ),
        (
            "2:cpu,cpuacct:/",
            {"cpuacct,cpu/cpu.cfs_quota_us": "50000", "cpuacct,cpu/cpu.cfs_period_us": "100000"},
            0.5,
        ),
        ("1:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, np.inf),
    ],
)
def test_cgroup_quotas(tmp_path, membership, files, expected):
    for name, text in {"membership": membership, **files}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert cgroup_quota(str(tmp_path), str(tmp_path / "membership")) == expected


def test_import_leaves_heavy_packages_unloaded():
    code = "import sys, bootar, pandas; pandas.Series().arboot.unit_root_test; print(*sys.modules)"
    assert not {"scipy", "tqdm", "matplotlib", "dask"} & set(run_python(code).split())
