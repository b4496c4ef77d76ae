"""One bootstrap draw of Sundararajan and Bruce's test, as their formulas in vectorised NumPy.

Usage: bands.py SERIES.npy (channels by samples). Prints, as JSON and for two forms of the inner
loop, the least CPU time of a draw and the discrepancy curves of the series itself.
"""

import json
import sys
import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Comparison = Callable[[Array, list[int]], Array]
REPEATS = 3


def curves(series: Array, compare: Comparison) -> Array:
    """Equation 6 at three scales from N/8, with the offsets of the authors' program."""
    samples = len(series)
    window = int(samples**0.7) + int(samples**0.7) % 2
    lowest, highest = window // 8, window // 4
    scales = [lowest + step * ((highest - lowest + 1) // 3) for step in range(3)]

    starts = np.clip(np.arange(samples) - window // 2 + 1, 0, samples - window)
    pieces = series[starts[None, :] + np.arange(window)[:, None]]
    ramp = np.arange(window) - (window - 1) / 2
    pieces -= pieces.mean(axis=0)
    pieces -= np.multiply.outer(ramp, np.tensordot(ramp, pieces, axes=1) / (ramp @ ramp))
    transform = np.ascontiguousarray(np.fft.rfft(pieces, axis=0)) / np.sqrt(2 * np.pi * window)
    demeaned = transform[..., :, None] * transform[..., None, :].conj()
    demeaned -= demeaned.mean(axis=1, keepdims=True)

    rows = demeaned.reshape(len(demeaned), -1).view(np.float64)
    return compare(rows, scales) / samples


def vectorised(rows: Array, scales: list[int]) -> Array:
    """The sum over offsets as written, for all candidates at once. `rows` has one row per bin."""
    bins, sums = len(rows), []
    for scale in scales:
        total = np.zeros(bins - 2 * scale)
        for offset in range(1, scale):
            below = rows[scale - offset : bins - scale - offset]
            above = rows[scale + offset : bins - scale + offset]
            gaps = below - above
            total += np.einsum("ij,ij->i", gaps, gaps)
        sums.append(total / scale)
    return np.concatenate(sums)


def tuned(rows: Array, scales: list[int]) -> Array:
    """The same, with each difference taken once for all scales, in a buffer that stays in cache."""
    bins = len(rows)
    terms, gap = np.zeros((scales[-1], bins)), np.empty(rows.shape[1])
    for offset in range(1, scales[-1]):
        margin = min(scale for scale in scales if scale > offset)
        for centre in range(margin, bins - margin):
            np.subtract(rows[centre - offset], rows[centre + offset], out=gap)
            terms[offset, centre] = gap @ gap
    return np.concatenate([terms[:scale, scale : bins - scale].mean(axis=0) for scale in scales])


def covariance_roots(series: Array) -> Array:
    """The symmetric roots of equation 9."""
    samples, channels = series.shape
    centred, times = series - series.mean(axis=0), np.arange(samples)
    bandwidth = (samples - 1) * samples**-0.3
    weights = np.maximum(0, 1 - np.abs(times[:, None] - times) / bandwidth)
    products = (centred[:, :, None] * centred[:, None, :]).reshape(samples, -1)
    covariances = weights @ products / weights.sum(axis=1, keepdims=True)
    values, vectors = np.linalg.eigh(covariances.reshape(samples, channels, channels))
    roots: Array = vectors * np.sqrt(values.clip(0))[:, None, :] @ vectors.transpose(0, 2, 1)
    return roots


def main() -> None:
    """Times a few draws."""
    series = np.ascontiguousarray(np.load(sys.argv[1]).T)
    roots, generator = covariance_roots(series), np.random.default_rng(0)

    def draw_seconds(compare: Comparison) -> float:
        started = time.process_time()
        curves(np.einsum("tab,tb->ta", roots, generator.standard_normal(series.shape)), compare)
        return time.process_time() - started

    forms = {"vectorised": vectorised, "tuned": tuned}
    report = {
        name: {
            "seconds": min(draw_seconds(compare) for _ in range(REPEATS)),
            "curves": curves(series, compare).tolist(),
        }
        for name, compare in forms.items()
    }
    print(json.dumps(report))


if __name__ == "__main__":
    main()
