"""Cohorts, on one machine and on a cluster of worker processes."""

import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import evospec
import pandas as pd
import pytest
from distributed import Client, LocalCluster

RECORDINGS = 12

# Enough draws that the cohort is still running when a worker is killed.
OPTIONS = {"paper": True, "draws": 400}


@pytest.fixture
def cohort():
    """Recordings of one name in different folders, and one that is broken."""
    for seed in range(RECORDINGS):
        Path(f"cohort/s{seed:02}").mkdir(parents=True)
        evospec.simulate("s3b", samples=500, channels=4, seed=seed, out=f"cohort/s{seed:02}/x.npy")
    Path("cohort/broken.edf").write_text("not a recording")
    return "cohort"


def files(folder):
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(p.relative_to(folder)): p.read_bytes() for p in found if ".receipts" not in p.parts}


def test_python_and_the_command_line_share_a_batch(cohort, cli):
    with pytest.warns(evospec.EvospecWarning, match="1 of the recordings failed"):
        first = evospec.batch("bands", cohort, out="out", draws=99)
    assert (first.analysed, first.kept, list(first.failures)) == (12, 0, ["cohort/broken.edf"])
    frame = first.to_dataframe()
    assert frame.shape == pd.read_csv(first.summary).shape
    assert frame["recording"].nunique() == RECORDINGS + 1
    assert cli("batch bands cohort --out out --draws 99", status=1)["kept"] == RECORDINGS
    with pytest.raises(TypeError, match="no option `drawz`"):
        evospec.batch("bands", cohort, out="out", drawz=99)


def test_a_cluster_that_loses_a_worker_writes_the_same_files(cohort):
    evospec.batch("bands", cohort, out="alone", **OPTIONS)
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": "CRITICAL"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **settings) as cluster,
        Client(cluster) as client,
        ThreadPoolExecutor() as background,
    ):
        victim = min(client.run(os.getpid).values())
        run = background.submit(
            evospec.batch, "bands", cohort, out="cluster", client=client, **OPTIONS
        )
        while len(list(Path("cluster/results").glob("*.json"))) < 2 and not run.done():
            time.sleep(0.005)
        os.kill(victim, signal.SIGKILL)
        assert len(list(Path("cluster/results").glob("*.json"))) < RECORDINGS
        result = run.result(timeout=300)
        assert result.analysed + result.kept == RECORDINGS and len(result.failures) == 1
        assert files("cluster") == files("alone")

        evospec.simulate("wn1b", samples=500, channels=4, out="cohort/s03/x.npy")
        again = evospec.batch("bands", cohort, out="cluster", client=client, **OPTIONS)
        assert (again.analysed, again.kept) == (1, RECORDINGS - 1)
