"""The six methods. Their options are the command line's flags, whose help ends each docstring."""

from __future__ import annotations

import inspect
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypeVar

from . import _inputs, _native
from ._arguments import Channels, Path, Paths, Range, encode, is_path, path_list, thread_count
from ._result import Result, finish

_Function = TypeVar("_Function", bound=Callable[..., Result])

_SHARED_HELP = {
    "threads": "Threads to use; the result is the same on any number [default: all cores]",
    "out": "Files to write, by their endings, as with `Result.save`",
}

_ERRORS = """
Raises:
    ValueError: If an option is out of range, or the input does not suit the method.
    TypeError: If an option or the input has the wrong type.
    OSError: If a file cannot be read or written.
"""


def _with_option_help(function: _Function) -> _Function:
    """Appends the command line's help, so that options and defaults are described once."""
    known = dict(_native.options(function.__name__)) | _SHARED_HELP
    lines = [inspect.cleandoc(function.__doc__ or "")]
    for name in list(inspect.signature(function).parameters)[1:]:
        text = re.sub(
            r"--([a-z-]+)", lambda flag: f"`{flag[1].replace('-', '_')}`", known.get(name, "")
        )
        lines += textwrap.wrap(
            f"{name}: {text}.", 96, initial_indent=" " * 4, subsequent_indent=" " * 8
        )
    function.__doc__ = "\n".join([*lines, _ERRORS])
    return function


def _run(method: str, data: Any, threads: int | None, out: Paths, **options: Any) -> Result:
    stages = options.get("hypnogram")
    if stages is not None and not is_path(stages):
        options.update(hypnogram=None, hypnogram_labels=[str(stage) for stage in stages])
    inputs = _inputs.convert(method, data, options)
    outcome = _native.analyze(
        method, inputs, encode(options), thread_count(threads), path_list(out)
    )
    return finish(outcome, stacklevel=3)


@_with_option_help
def oscillation(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    band: Range | None = None,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    change_alpha: float | None = None,
    block_samples: int | None = None,
    window_samples: int | None = None,
    change_block_samples: int | None = None,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Finds the frequencies in one channel, and when each switches on and off.

    ``result.oscillations`` holds each one's ``frequency``, ``p_value``, ``change_points`` and
    ``segments``. With ``paper=True`` it runs the procedure of Zhou, Guo and Wu.

    Args:
        data: A path, a 1-D array, or an MNE ``Raw``. The span must hold no gap or bad span.
    """
    return _run("oscillation", **locals())


@_with_option_help
def spindles(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    hypnogram: Path | Sequence[str | int] | None = None,
    epoch: float | None = None,
    codes: str | Mapping[int, str] | None = None,
    stages: str | Sequence[str] | None = None,
    band: Range | None = None,
    false_rate: float | None = None,
    threshold: float | None = None,
    fast_from: float | None = None,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Scores the sleep spindles of a whole night.

    ``result.events`` holds each one's ``onset``, ``duration``, ``channel``, ``frequency``,
    ``amplitude`` and ``p_value``. ``hypnogram`` may also be a list with one stage per epoch.

    Args:
        data: A path, an array (time × channels) or an MNE ``Raw``, whose bad spans are skipped.
    """
    return _run("spindles", **locals())


@_with_option_help
def bands(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    band: Range | None = None,
    join: bool = False,
    pairs: bool = False,
    no_attribution: bool = False,
    resolution: float | None = None,
    sup_norm: bool = False,
    coherence: bool = False,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    window_samples: int | None = None,
    scale_divisor: int | None = None,
    scale_count: int | None = None,
    stride_samples: int | None = None,
    standardize: bool = False,
    as_printed: bool = False,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Finds frequency bands, within each of which power follows one course in time.

    ``result.partitions`` holds the edges, and ``result.bands`` each band's ``low``, ``high`` and
    ``depth``. With ``paper=True`` it runs the test of Sundararajan and Bruce.

    Args:
        data: A path, an array (time × channels) or an MNE ``Raw``; or a list of these, or
            ``Epochs``, each of which counts as a subject unless ``join`` is set.
    """
    return _run("bands", **locals())


@_with_option_help
def replicates(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    window: Range | None = None,
    events: Path | None = None,
    event: str | Sequence[str] | None = None,
    trial_start: float | None = None,
    trial: int | None = None,
    drop: int | Sequence[int] | None = None,
    wavelet: str | None = None,
    scales: int | None = None,
    alignment: Literal["centred", "wavethresh", "pywavelets"] | None = None,
    remove_evoked: bool | None = None,
    standardize: bool = False,
    coherence: int | None = None,
    cross_spectrum: bool = False,
    coherence_lags: int | None = None,
    autocovariance_lags: int | None = None,
    band: Range | None = None,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    estimator: Literal["lsw", "rlsw1", "rlsw2"] | None = None,
    trial_window: int | None = None,
    time_window_samples: int | None = None,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Estimates how the wavelet spectrum and coherence evolve across trials.

    ``result.spectrum`` is trials × scales × time, and ``result.evolution.p_value`` tests whether it
    depends on trial order. With ``paper=True`` it runs the estimators of Embleton, Knight and
    Ombao.

    Args:
        data: A path, an array (trials × time, or trials × channels × time) or MNE ``Epochs``; with
            ``window``, a continuous recording such as a ``Raw``.
    """
    return _run("replicates", **locals())


@_with_option_help
def scaling(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    rr: bool = False,
    changes: int | None = None,
    band: Range | None = None,
    family: Literal["fgn", "farima", "fbm", "power"] | None = None,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    regime: Literal["long-memory", "self-similar", "locally-fractional"] | None = None,
    contrast: Literal["log-log", "log-variance"] | None = None,
    scales: int | None = None,
    base_scale_samples: int | None = None,
    trend_degree: int | None = None,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Finds changes in the long memory of a series, such as heartbeats.

    ``result.change_points`` holds each ``time`` with its ``interval``, and ``result.segments`` each
    ``hurst`` exponent. With ``paper=True`` it runs the procedure of Bardet and Kammoun.

    Args:
        data: A path, a 1-D array, or an MNE ``Raw``. The span must hold no gap or bad span.
    """
    return _run("scaling", **locals())


@_with_option_help
def ratio(
    data: Any,
    *,
    rate: float | None = None,
    channel: Channels = None,
    start: float | None = None,
    end: float | None = None,
    epoch: float | None = None,
    band: Range | Sequence[Range] | None = None,
    compare: Sequence[Range] | None = None,
    sources: bool = False,
    dimension: int | None = None,
    prewhiten: bool = False,
    coherence: bool = False,
    scan: bool = False,
    alpha: float | None = None,
    draws: int | None = None,
    seed: int | None = None,
    paper: bool = False,
    kernel: Literal["daniell", "bartlett-priestley"] | None = None,
    block_samples: float | None = None,
    threads: int | None = None,
    out: Paths = None,
) -> Result:
    """Tracks each band's share of the spectrum across epochs, and finds where it changes.

    ``result.epochs`` holds each epoch's ``bands`` with ``ratio`` and ``interval``, and
    ``result.change_points`` the changes. With ``paper=True`` it runs the procedure of
    Sundararajan, Frostig and Ombao.

    Args:
        data: A path, an array (time × channels), an MNE ``Raw``, whose bad spans are skipped, or
            ``Epochs``, which are laid end to end.
    """
    return _run("ratio", **locals())
