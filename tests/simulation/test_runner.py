import os
import signal
import sys
import threading
import time
from dataclasses import replace
from functools import partial

import dask
import numpy as np
import pytest
from distributed import LocalCluster
from scipy import stats

from estimators import InputError, plots, simulation
from estimators.core.results import Estimate
from estimators.simulation.verdict import verdict
from estimators.simulation.workers import in_order, opened
from tests.simulation.toys import Normal


@pytest.fixture(scope="module")
def study():
    return simulation.run(Normal(), 4000, workers=1)


def test_metrics_and_their_monte_carlo_errors_are_the_known_ones(study):
    fair, biased = (study.metrics(0.9).loc[name] for name in ("fair", "biased"))
    covered = stats.norm.cdf(0.645) - stats.norm.cdf(-2.645)
    for row, known in ((fair, (0, 10, 0.9)), (biased, (10, 200**0.5, covered))):
        for name, value in zip(("bias", "rmspe", "coverage"), known, strict=True):
            assert abs(row[name] - value) < 3 * row[f"{name}_se"]
    errors = np.array([10, 10 / 2**0.5, 0.3]) / 4000**0.5
    assert [fair.bias_se, fair.rmspe_se, fair.coverage_se] == pytest.approx(errors, rel=0.08)
    assert fair.width == pytest.approx(20 * 1.644854)


def test_coverage_comes_at_every_level_with_wilsons_band(study):
    fair = study.coverage().query("method == 'fair'")
    np.testing.assert_allclose(fair["coverage"], fair["level"], atol=0.025)
    first = fair.iloc[0]
    band = stats.binomtest(round(first.coverage * 4000), 4000).proportion_ci(method="wilson")
    assert (first.lower, first.upper) == pytest.approx(band)


def test_the_verdict_says_which_methods_hold(study):
    words = verdict(study, {"fair": "A", "biased": "B"}, 0.9)
    assert words == "The 90% interval holds for A; it falls short for B."


def test_an_interval_far_wider_than_the_total_does_not_hold(study):
    own = Estimate("plots", "fair", 5, 100, 900, 0.9, 5, 10_000, None)
    words = verdict(study, {"fair": "A"}, 0.9, estimates={"fair": own})
    assert words == "The 90% interval is too wide to be of use for A."
    tiny_totals = replace(study, _truth=np.array([4000, 4000.0]))
    assert verdict(tiny_totals, {"fair": "A"}, 0.9) == words


def test_the_score_is_the_width_and_twenty_times_the_miss(study):
    fair, z = study.metrics().loc["fair"], stats.norm.isf(0.05)
    miss = 2 * 10 * (stats.norm.pdf(z) - 0.05 * z)
    assert fair.score == pytest.approx(20 * z + 20 * miss, abs=3 * fair.score_se)


def test_failures_are_counted_named_and_never_cover():
    study = simulation.run(Normal(failing=0.25), 2000, workers=1)
    fair = study.metrics().loc["fair"]
    assert study.failures == {"LinAlgError: singular": round(2000 * fair.failure_rate)}
    assert (fair.failure_rate, fair.coverage) == pytest.approx((0.25, 0.75 * 0.9), abs=0.03)
    assert "failed: LinAlgError" in repr(study)


def test_a_study_in_which_everything_fails_reports_no_figures():
    result = simulation.run(Normal(failing=1), 5, workers=1).to_dict()["results"][0]
    assert (result["failure_rate"], result["coverage"], result["rmspe"]) == (1, 0, None)


def test_a_level_that_was_not_recorded_is_not_approximated(study):
    with pytest.raises(InputError, match="did not record the level"):
        study.metrics(0.975)
    assert simulation.run(Normal(), 20, level=0.975, workers=1).metrics(0.975).notna().all().all()


def test_a_seed_gives_the_same_result_on_any_number_of_workers():
    one, two, other = (
        simulation.run(plots.scenario("plots-3", 3, 8), 50, seed=seed, workers=workers).to_dict()
        for seed, workers in ((7, 1), (7, 2), (8, 1))
    )
    assert one == two != other


def test_results_stream_and_can_be_cancelled():
    cancel, seen = threading.Event(), []
    for study in simulation.stream(Normal(), 10**7, workers=2, cancel=cancel):
        seen.append(study.replicates)
        if len(seen) == 3:
            cancel.set()
    assert seen == [20, 40, 60]


def test_a_local_worker_that_dies_is_replaced(tmp_path):
    (fuse := tmp_path / "fuse").touch()
    study = simulation.run(Normal(fuse=fuse), 600, workers=2)
    assert not fuse.exists()
    assert study.to_dict() == simulation.run(Normal(), 600, workers=1).to_dict()


def test_workers_ignore_ctrl_c_and_once_closed_stay_closed_without_complaint(caplog):
    with opened(2, None) as workers:
        assert workers.submit(partial(signal.getsignal, signal.SIGINT)).result() == signal.SIG_IGN
        # More than the pool hands on at once, so that the last can still be cancelled.
        *_, last = (workers.submit(partial(time.sleep, 600)) for _ in range(12))
        assert last.cancel()
    assert caplog.text == ""
    assert list(in_order([int], workers)) == []


@pytest.mark.study
def test_a_dask_cluster_that_loses_a_worker_midway_gives_the_same_result(wildtally):
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **settings) as cluster:
        address = cluster.scheduler_address
        command = "simulate", "plots-2", "--replicates", 40
        assert wildtally.json(*command, "--scheduler", address) == wildtally.json(
            *command, "--workers", 1
        )

        victim = cluster.workers[0].process.process._process

        def kill_midway(study):
            if study.replicates == 200:
                victim.kill()

        study = simulation.run(Normal(pause=0.003), 600, scheduler=address, progress=kill_midway)
        assert not victim.is_alive()
    assert study.to_dict() == simulation.run(Normal(), 600, workers=1).to_dict()


def test_a_task_that_kills_dask_workers_is_given_up_and_a_lost_scheduler_is_named():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 0}),
        LocalCluster(n_workers=1, **settings) as cluster,
        opened(None, cluster.scheduler_address) as workers,
    ):
        assert list(in_order([partial(os._exit, 1)], workers, if_lost="lost")) == ["lost"]
        workers._client.close()
        with pytest.raises(InputError, match="scheduler has gone"):
            list(in_order([int], workers))


def test_a_dask_worker_without_wildtally_is_named():
    def uninstall():
        sys.modules.update(
            {name: None for name in ("estimators", *sys.modules) if name.startswith("estimators")}
        )

    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=1, **settings) as cluster, cluster.get_client() as client:
        client.run(uninstall)
        with pytest.raises(InputError, match="A Dask worker cannot load wildtally"):
            simulation.run(Normal(), 20, scheduler=cluster.scheduler_address)


def test_workers_and_a_scheduler_together_are_refused():
    with pytest.raises(InputError, match="not both"):
        simulation.run(Normal(), workers=2, scheduler="tcp://127.0.0.1:8786")
