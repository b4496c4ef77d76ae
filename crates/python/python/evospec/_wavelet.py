"""The wavelet transform behind ``replicates``."""

from __future__ import annotations

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arguments import whole_number
from ._arrays import real_array


def wavelet_transform(
    series: ArrayLike,
    wavelet: str = "la6",
    *,
    scales: int | None = None,
    boundary: Literal["periodic", "mirrored"] = "periodic",
    alignment: Literal["centred", "wavethresh", "pywavelets"] = "centred",
) -> NDArray[np.float64]:
    """The non-decimated wavelet transform, with wavelets of unit norm, at any length.

    Args:
        series: The samples; time is the last axis.
        wavelet: "haar", "db1" to "db10", or "la4" to "la10".
        scales: How many, from the finest; by default log2 of the length.
        boundary: How the series continues past its ends.
        alignment: Which time a coefficient gets: its wavelet's centre of energy, or the
            convention of R's wavethresh or of PyWavelets' ``swt``.

    Returns:
        The coefficients, with an axis of scales, finest first, before that of time.
    """
    count = None if scales is None else whole_number("scales", scales)
    return np.apply_along_axis(
        _native.wavelet_transform, -1, real_array(series), wavelet, count, boundary, alignment
    )
