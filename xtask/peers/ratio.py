"""Times the published FS-ratio and its stationary bootstrap in NumPy, with arch.

Usage: ratio.py EPOCH.npy DRAWS LO HI [LO HI ...], for an epoch of samples x channels and bands in
cycles per sample. Prints the CPU time, the ratios and their 95% intervals as one line of JSON.
"""

import json
import math
import sys
import time

import numpy as np
from arch.bootstrap import StationaryBootstrap, optimal_block_length
from numpy.typing import NDArray

Floats = NDArray[np.float64]


def squared_norms(epoch: Floats) -> Floats:
    """The squared norm of the Daniell estimate at each Fourier frequency up to Nyquist."""
    samples = len(epoch)
    half_width = math.isqrt(samples)
    width = 2 * half_width + 1
    dft = np.fft.fft(epoch, axis=0)[np.arange(-half_width - 1, samples // 2 + half_width + 1)]
    sums = np.einsum("kr,ks->krs", dft, dft.conj())
    zero = half_width + 1
    sums[zero] = sums[zero + 1].real
    np.cumsum(sums, axis=0, out=sums)
    windows = (sums[width:] - sums[:-width]).reshape(samples // 2 + 1, -1).view(np.float64)
    norms: Floats = np.einsum("ki,ki->k", windows, windows)
    return norms


def band_weights(samples: int, bands: Floats) -> Floats:
    """How much of each frequency's cell lies in each band."""
    bins = np.arange(samples // 2 + 1)
    low, high = bands[:, :1] * samples, bands[:, 1:] * samples
    weights: Floats = np.maximum(np.minimum(bins + 0.5, high) - np.maximum(bins - 0.5, low), 0.0)
    return weights


def main() -> None:
    epoch, draws = np.load(sys.argv[1]), int(sys.argv[2])
    bands = np.array([*map(float, sys.argv[3:]), 0.0, 0.5]).reshape(-1, 2)
    weights = band_weights(len(epoch), bands)

    def ratios(resample: Floats) -> Floats:
        masses = weights @ squared_norms(resample)
        shares: Floats = masses[:-1] / masses[-1]
        return shares

    started = time.process_time()
    estimate = ratios(epoch)
    block = max(1.0, optimal_block_length(epoch)["stationary"].mean())
    resampled = StationaryBootstrap(block, epoch, seed=0).apply(ratios, draws)
    intervals = np.quantile(resampled, [0.025, 0.975], axis=0).T
    seconds = time.process_time() - started
    found = {"seconds": seconds, "ratios": estimate.tolist(), "intervals": intervals.tolist()}
    print(json.dumps(found))


if __name__ == "__main__":
    main()
