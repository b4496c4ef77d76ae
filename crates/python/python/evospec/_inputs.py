"""Decides what a method's ``data`` is, and hands it to the compiled part."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _arrays, _mne, _native
from ._arguments import channel_list, is_path, path_list
from ._simulate import Simulation


def _is_recording(item: object) -> bool:
    """Whether an item of a list is a whole recording, and not one row of an array."""
    named = is_path(item) or _mne.is_raw(item) or isinstance(item, Simulation)
    return named or getattr(item, "ndim", 0) == 2


def _from_epochs(
    method: str, epochs: Any, picks: list[int], options: dict[str, Any]
) -> list[_native.Samples]:
    if method in ("replicates", "info"):
        return [_mne.epochs_trials(epochs, picks)]
    if method == "ratio":
        if options.get("epoch") is not None:
            raise ValueError("`epoch` cannot be set for Epochs, which are already cut")
        options["epoch"] = len(epochs.times) / epochs.info["sfreq"]
        return [_mne.epochs_end_to_end(epochs, picks)]
    apart = _mne.epochs_apart(epochs, picks)
    if method != "bands" and len(apart) != 1:
        raise ValueError(f"`{method}` takes one unbroken stretch; give one epoch, as in epochs[0]")
    return apart


def _from_mne(
    method: str, data: Any, wanted: list[str], options: dict[str, Any]
) -> list[_native.Samples]:
    rate = options.get("rate")
    if rate is not None and not np.isclose(rate, data.info["sfreq"]):
        raise ValueError(f"`rate` is {rate}, but the data's own is {data.info['sfreq']} Hz")
    picks = _mne.pick(data, wanted)
    if wanted:
        # Only the picks are handed over, so positions would no longer fit.
        options["channel"] = [data.ch_names[index] for index in picks]
    if _mne.is_raw(data):
        return [_mne.raw_recording(data, picks)]
    return _from_epochs(method, data, picks, options)


def _from_one(
    method: str, data: Any, wanted: list[str], options: dict[str, Any]
) -> list[_native.Samples]:
    if is_path(data):
        return [_native.Samples.file(*path_list(data))]
    if _mne.is_raw(data) or _mne.is_epochs(data):
        return _from_mne(method, data, wanted, options)
    if isinstance(data, Simulation):
        return [data._samples(options.get("rate"))]
    in_trials = method == "replicates" and options.get("window") is None
    if in_trials or (method == "info" and (options.get("kind") == "trials" or np.ndim(data) == 3)):
        return [_arrays.trials(data, options.get("rate"))]
    return [_arrays.recording(data, options.get("rate"))]


def convert(method: str, data: Any, options: dict[str, Any]) -> list[_native.Samples]:
    """The inputs that ``data`` stands for. Sets the options that follow from it."""
    wanted = channel_list(options.get("channel"))
    several = isinstance(data, list | tuple) and len(data) > 0 and _is_recording(data[0])
    items = data if several and method != "replicates" else [data]
    return [samples for item in items for samples in _from_one(method, item, wanted, options)]
