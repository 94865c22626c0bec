import os
import time
import warnings

import dask.dataframe as dd
import pandas as pd
import pytest
from distributed import Client, LocalCluster

import bootar.dask
from tests.support import long_form, ragged_frame

LONG = {"column": "x", "by": "id", "time": "date", "n_resamples": 199, "rng": 4}


@pytest.fixture(scope="class")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "scheduler_port": 0}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture
def long(rng):
    return long_form(ragged_frame(rng, 9))


def assert_equal(found, expected):
    """Dask changes the dtype of text labels."""
    assert found.index.names == expected.index.names
    assert list(map(str, found.index)) == list(map(str, expected.index))
    pd.testing.assert_frame_equal(found.set_axis(expected.index), expected, check_exact=True)


def test_a_bad_series_is_reported_once(long):
    long.loc[long["id"].isin(["s1", "s5"]), "x"] = 1.0
    lazy = dd.from_pandas(long, npartitions=4, sort=False)
    with pytest.warns(bootar.BootarWarning, match="2 of 9") as caught:
        table = lazy.arboot.unit_root_test(**LONG).compute(scheduler="sync")
    assert len(caught) == 1
    assert list(table["error"].dropna().index) == ["s1", "s5"]
    strict = lazy.arboot.unit_root_test(errors="raise", **LONG)
    with pytest.raises(bootar.DegenerateSeriesError):
        strict.compute(scheduler="sync")


def test_nothing_runs_until_computed_and_the_seed_is_fixed(long):
    runs = []

    def count(partition):
        runs.append(len(partition))
        return partition

    source = dd.from_pandas(long, npartitions=2, sort=False)
    lazy = source.map_partitions(count, meta=source._meta).arboot.unit_root_test(
        **LONG | {"rng": None}
    )
    assert not runs
    assert_equal(lazy.compute(scheduler="sync"), lazy.compute(scheduler="threads"))
    assert sum(runs) == 2 * len(long)


@pytest.mark.parametrize(
    "wrong",
    [
        {"time": None},
        {"by": "nope"},
        {"workers": 2},
        {"correction": "stepdown"},
        {"trend": "x"},
        {"column": ["x"]},
        {"time": ["date"]},
    ],
    ids=str,
)
def test_wrong_options_fail_at_once(long, wrong):
    with pytest.raises(bootar.InputError, match=next(iter(wrong))):
        dd.from_pandas(long, npartitions=2).arboot.unit_root_test(**LONG | wrong)


def test_a_dask_series_keeps_its_dates(macro):
    lazy = dd.from_pandas(macro["unemp"][::-1], npartitions=3, sort=False)
    found, expected = (bootar.forecast(x, 2, rng=0).to_frame() for x in (lazy, macro["unemp"]))
    pd.testing.assert_frame_equal(found, expected, check_freq=False)


def test_the_levels_of_a_multiindex_may_be_named(long):
    lazy = dd.from_pandas(long, 3).map_partitions(lambda part: part.set_index(["id", "date"]))
    table = lazy.arboot.unit_root_test(**LONG).compute(scheduler="sync")
    assert_equal(table, long.arboot.unit_root_test(**LONG))


def stored_dates(long, folder):
    lazy = dd.from_pandas(long, 3).arboot.forecast(2, **LONG)
    lazy.to_parquet(folder, compute_kwargs={"scheduler": "sync"})
    return pd.read_parquet(folder).reset_index().set_index("id")["date"]


def test_a_row_number_never_becomes_a_date(long, rng, tmp_path):
    hours = pd.to_timedelta(rng.integers(0, 24, len(long)) * (long["id"] == "s0"), "h")
    with pytest.warns(bootar.BootarWarning, match="unevenly spaced|NaT stands for") as caught:
        dates = stored_dates(long.assign(date=long["date"] + hours), tmp_path)
    assert len(caught) == 2
    assert dates["s0"].isna().tolist() == [True, True]
    assert (dates.drop("s0").dt.year == 2020).all()


@pytest.mark.parametrize("text", [False, True])
@pytest.mark.parametrize(("step", "zone"), [("250ms", None), ("250ns", None), ("D", "+09:00")])
def test_fine_dates_and_zones_reach_parquet(walk, tmp_path, step, zone, text):
    dates = pd.date_range("2024", periods=122, freq=step, tz=zone)
    times = dates[:120].astype(str) if text else dates[:120]
    stored = stored_dates(pd.DataFrame({"id": "a", "date": times, "x": walk}), tmp_path)
    assert list(map(str, stored)) == list(map(str, dates[120:]))


class TestOnTwoWorkerProcesses:
    @pytest.mark.parametrize(
        ("name", "options"), [("unit_root_test", {}), ("forecast", {"steps": 2})]
    )
    def test_notes_and_errors_go_to_parquet_and_back(self, client, long, tmp_path, name, options):
        long = long[(long["id"] != "s2") | ~long["date"].dt.month.isin([3])]
        long = long.assign(x=long["x"].where(long["id"] != "s1"))
        with pytest.warns(bootar.BootarWarning, match="1 of 9"):
            expected = getattr(long.arboot, name)(**LONG, **options)
        assert "gap" in expected.loc[["s2"], "notes"].iloc[0]
        lazy = getattr(dd.from_pandas(long, 4, sort=False).arboot, name)(**LONG, **options)
        with warnings.catch_warnings(action="ignore"):
            assert_equal(lazy.compute(), expected)
            lazy.to_parquet(tmp_path / "table")
        stored = dd.read_parquet(tmp_path / "table").compute()
        found, expected = (t.reset_index().astype(object).fillna(-1) for t in (stored, expected))
        # Dask writes the levels of a MultiIndex in any order.
        assert found[list(expected)].to_numpy().tolist() == expected.to_numpy().tolist()

    def test_a_workers_warnings_reach_the_client(self, client, long):
        lazy = dd.from_pandas(long, 4, sort=False).arboot
        with pytest.warns(bootar.NearUnitRootWarning) as caught:
            lazy.confidence_interval(method="basic", **LONG).compute()
            deadline = time.monotonic() + 10
            while not caught and time.monotonic() < deadline:
                time.sleep(0.05)

    @pytest.mark.parametrize("partitions", [1, 3, 20])
    def test_any_partitioning_gives_pandas_answer(self, client, long, partitions):
        lazy = dd.from_pandas(long, npartitions=partitions, sort=False)
        table = lazy.arboot.unit_root_test(correction="holm", **LONG)
        assert isinstance(table, dd.DataFrame)
        assert_equal(table.compute(), long.arboot.unit_root_test(correction="holm", **LONG))

    def test_intervals_index_levels_and_several_keys(self, client, long):
        long = long.assign(group=long["id"].str[1].astype(int) % 2)
        options = LONG | {"by": ["group", "id"]}
        lazy = dd.from_pandas(long.set_index("date").sort_index(), npartitions=4)
        assert_equal(
            lazy.arboot.confidence_interval(**options).compute(),
            long.arboot.confidence_interval(**options),
        )

    def test_a_worker_killed_mid_job(self, client, long, tmp_path):
        marker = tmp_path / "killed"

        def die_in_the_first_test():
            from bootar._procedures.unit_root.spec import TestSpec

            run = TestSpec.run

            def run_or_die(spec, batch, job, detailed):
                if len(batch):
                    try:
                        marker.touch(exist_ok=False)
                    except FileExistsError:
                        pass
                    else:
                        os._exit(1)
                return run(spec, batch, job, detailed)

            TestSpec.run = run_or_die

        client.run(die_in_the_first_test)
        table = (
            dd.from_pandas(long, npartitions=6, sort=False).arboot.unit_root_test(**LONG).compute()
        )
        assert marker.exists()
        assert_equal(table, long.arboot.unit_root_test(**LONG))
