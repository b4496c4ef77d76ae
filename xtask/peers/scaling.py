"""Sliding DFA (neurokit2), then one change by ruptures, on each row of a .npy file.

Prints the median CPU seconds per series, and each series' change (as a share of its length) with
the exponents before and after it.
"""

import json
import sys
import time

import neurokit2
import numpy as np
import ruptures
from numpy.typing import NDArray

# Longer windows place the change less well; shorter ones leave DFA too few scales.
WINDOW = 256
HOP = 128


def dfa(series: NDArray[np.float64]) -> float:
    """The exponent over octaves from 4 to a quarter of the length, without overlap.

    neurokit2's default scales and overlap take several times as long.
    """
    scales = 2 ** np.arange(2, int(np.log2(len(series) / 4)) + 1)
    return float(neurokit2.fractal_dfa(series, scale=scales, overlap=False)[0])


def find_change(series: NDArray[np.float64]) -> int:
    """The sample midway between the centres of the windows on either side of the change."""
    starts = range(0, len(series) - WINDOW + 1, HOP)
    exponents = np.array([dfa(series[start : start + WINDOW]) for start in starts])
    window = ruptures.Binseg(model="l2", jump=1).fit(exponents).predict(n_bkps=1)[0]
    return int(window) * HOP + (WINDOW - HOP) // 2


def main() -> None:
    """Times the search only. The exponents come from DFA on the whole segments, untimed."""
    seconds, estimates = [], []
    for series in np.load(sys.argv[1]):
        started = time.process_time()
        change = find_change(series)
        seconds.append(time.process_time() - started)
        estimates.append([change / len(series), dfa(series[:change]), dfa(series[change:])])
    print(json.dumps({"seconds": float(np.median(seconds)), "estimates": estimates}))


if __name__ == "__main__":
    main()
