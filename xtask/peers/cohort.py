"""Times `evospec.batch` on local Dask clusters: cohort.py FEW_MANIFEST ALL_MANIFEST OUT."""

import json
import resource
import sys
import time
import warnings

import evospec
from distributed import Client, LocalCluster


def peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def measure(workers: int, few: str, everyone: str, out: str) -> dict[str, float]:
    settings = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": "CRITICAL"}
    with (
        LocalCluster(n_workers=workers, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        evospec.batch("spindles", few, out=f"{out}/few{workers}", client=client)
        early_peak = max(client.run(peak_megabytes).values())
        started = time.perf_counter()
        evospec.batch("spindles", everyone, out=f"{out}/all{workers}", client=client)
        seconds = time.perf_counter() - started
        peak = max(client.run(peak_megabytes).values())
    return {"seconds": seconds, "early_peak": early_peak, "peak": peak}


if __name__ == "__main__":
    # A night that fails would make the cohort look fast.
    warnings.simplefilter("error", evospec.EvospecWarning)
    few, everyone, out = sys.argv[1:]
    print(json.dumps([measure(workers, few, everyone, out) for workers in (1, 2)]))
