"""MNE's side of `cargo xtask bench files`. Each job prints one line of JSON.

files.py load RECORDING CHANNEL    times the loading of one channel
files.py annotations FILE          shows what MNE reads from an annotation file
"""

import json
import sys
import time

import mne

REPEATS = 7


def load(path: str, channel: str) -> dict[str, float]:
    """The least CPU time to open the file and load the channel, and its spread in microvolts."""
    best = float("inf")
    for _ in range(REPEATS):
        started = time.process_time()
        volts = mne.io.read_raw_edf(path, include=[channel], verbose="error").get_data()
        best = min(best, time.process_time() - started)
    return {"seconds": best, "sd": float(volts.std() * 1e6)}


def annotations(path: str) -> list[tuple[float, float, str]]:
    """The onset, duration and text of each annotation."""
    found = mne.read_annotations(path)
    return list(zip(found.onset, found.duration, found.description, strict=True))


def main() -> None:
    """Runs the job that the arguments name."""
    job, *arguments = sys.argv[1:]
    print(json.dumps(load(*arguments) if job == "load" else annotations(*arguments)))


if __name__ == "__main__":
    main()
