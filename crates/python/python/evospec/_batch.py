"""One method on a whole cohort, on this machine or on a Dask cluster."""

from __future__ import annotations

import json
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path as FilePath
from typing import Any

from . import _export, _native
from ._arguments import Path, Paths, encode, path_list, thread_count
from ._result import warn

# A cluster runs tasks side by side on its own threads, so each takes one unless told otherwise.
_THREADS_PER_DASK_TASK = 1


@dataclass(frozen=True)
class BatchResult:
    """How a batch ended."""

    summary: FilePath
    """The summary table, summary.csv."""
    analysed: int
    """Recordings analysed in this run."""
    kept: int
    """Recordings whose results were up to date."""
    failures: dict[str, str]
    """The cause for each recording that failed."""
    _json: str = field(repr=False)
    _table: str = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """The counts and failures, as ``evospec batch --json`` prints them."""
        result: dict[str, Any] = json.loads(self._json)
        return result

    def to_dataframe(self) -> Any:
        """The summary table as a ``pandas.DataFrame``."""
        return _export.dataframe(self._table)


def _run_task(task: str, threads: int) -> str:
    return _native.run_task(task, threads)


def _run_on_cluster(client: Any, tasks: list[str], threads: int) -> list[str]:
    """Each task's status. Dask reruns those of a worker that dies, which is safe to do."""
    distributed = _export.require("distributed", "dask")
    # Fresh keys, or Dask would answer from an earlier run although the files have changed.
    run = uuid.uuid4().hex
    keys = [("evospec-" + run, index) for index in range(len(tasks))]
    futures = client.map(_run_task, tasks, key=keys, threads=threads)

    def status(future: Any) -> str:
        try:
            return str(future.result())
        except distributed.KilledWorker:
            cause = "every worker that tried it died, perhaps for want of memory"
            return json.dumps({"failed": cause})

    try:
        return [status(future) for future in futures]
    finally:
        client.cancel(futures)


def batch(
    method: str,
    inputs: Paths = None,
    *,
    out: Path,
    manifest: Path | None = None,
    only: str | Sequence[str] = (),
    also: str | Sequence[str] = (),
    client: Any = None,
    threads: int | None = None,
    **options: Any,
) -> BatchResult:
    """Runs a method on a cohort, and writes one result per recording and one summary table.

    Run again, it redoes only what is unfinished, or whose files or options have changed. A
    recording that fails stops nothing else: it is listed in ``failures``, with a warning.

    Args:
        method: The method's name, such as "spindles".
        inputs: Recordings, folders of them, or manifests.
        out: The folder for summary.csv and results/.
        manifest: A table with the column ``recording``, and optionally ``subject`` and
            ``hypnogram`` or ``events``. Its paths count from its own folder.
        only: In folders, take only files with these endings.
        also: Forms to write beside each result's .json, such as "html" or "tsv".
        client: A ``distributed.Client`` whose workers have evospec and see the same files.
            Tasks carry paths, not samples.
        threads: Threads in all on this machine, or per task on a cluster.
        **options: The method's own options.
    """
    cohort = {
        "inputs": path_list(inputs),
        "manifest": next(iter(path_list(manifest)), None),
        "out": path_list(out)[0],
        "only": [only] if isinstance(only, str) else list(only),
        "also": [also] if isinstance(also, str) else list(also),
    }
    plan, threads = _native.Plan(method, encode(options), json.dumps(cohort)), thread_count(threads)
    if client is None:
        text, table = plan.run(threads)
    else:
        per_task = _THREADS_PER_DASK_TASK if threads is None else threads
        text, table = plan.summarize(_run_on_cluster(client, plan.tasks(), per_task))
    counts = json.loads(text)
    failures = {failure["recording"]: failure["error"] for failure in counts["failures"]}
    if failures:
        message = f"{len(failures)} of the recordings failed; {counts['summary']} gives the causes"
        warn([{"code": "failed_recordings", "message": message}], stacklevel=2)
    summary = FilePath(counts["summary"])
    return BatchResult(summary, counts["analysed"], counts["kept"], failures, text, table)
