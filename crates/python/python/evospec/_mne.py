"""MNE's ``Raw`` and ``Epochs`` as the methods' input, without their bad channels and spans."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import is_instance

# FIFF's codes of units, each with the unit shown and the factor that leads to it. Voltages are
# given in microvolts, as recordings store them.
_UNITS = {107: ("uV", 1e6), 112: ("T", 1.0), 201: ("T/m", 1.0)}

# The kinds of channel that are analysed unless `channel` names others.
_BRAIN_TYPES = {"eeg", "csd", "seeg", "ecog", "dbs", "mag", "grad"}


def is_raw(data: object) -> bool:
    return is_instance(data, "mne.io", "BaseRaw")


def is_epochs(data: object) -> bool:
    return is_instance(data, "mne.epochs", "BaseEpochs")


def _position(names: list[str], wanted: str) -> int:
    if wanted in names:
        return names.index(wanted)
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise ValueError(f"there is no channel `{wanted}`; choose from {', '.join(names)}")


def pick(data: Any, wanted: list[str]) -> list[int]:
    """The wanted channels; by default the good brain channels, or else all good ones."""
    names, bad = data.ch_names, data.info["bads"]
    if wanted:
        picks = [_position(names, one) for one in wanted]
        if refused := [names[index] for index in picks if names[index] in bad]:
            raise ValueError(f"{', '.join(refused)} is marked bad; take it out of info['bads']")
        return picks
    types = data.get_channel_types()
    good = [index for index, name in enumerate(names) if name not in bad and types[index] != "stim"]
    if not good:
        raise ValueError("every channel is marked bad or holds triggers")
    return [index for index in good if types[index] in _BRAIN_TYPES] or good


def _samples(data: Any, picks: list[int]) -> tuple[NDArray[np.float64], list[str]]:
    """The picked channels, on the last axis but one, and their units."""
    units = [_UNITS.get(int(data.info["chs"][index]["unit"]), ("", 1.0)) for index in picks]
    values = data.get_data(picks=picks, verbose="error")
    if np.iscomplexobj(values):
        raise TypeError("the samples are complex; the methods take real ones")
    factors = np.array([factor for _, factor in units])[:, np.newaxis]
    return values * factors, [unit for unit, _ in units]


def raw_recording(raw: Any, picks: list[int]) -> _native.Samples:
    """The picked channels, with each span whose label starts with "bad" made missing."""
    values, units = _samples(raw, picks)
    rate, names = raw.info["sfreq"], [raw.ch_names[index] for index in picks]
    annotations = []
    for note in raw.annotations:
        onset, duration = note["onset"] - raw.first_time, note["duration"]
        annotations.append((onset, duration, str(note["description"])))
        if note["description"].lower().startswith("bad"):
            first = max(round(onset * rate), 0)
            # A boundary between joined recordings has no length, but is a break all the same.
            last = max(round((onset + duration) * rate), first + 1)
            rows = [
                row for row, name in enumerate(names) if name in (note.get("ch_names") or names)
            ]
            values[rows, first:last] = np.nan
    return _native.Samples.recording(values, rate, names, units, annotations)


def epochs_trials(epochs: Any, picks: list[int]) -> _native.Samples:
    values, units = _samples(epochs, picks)
    names = [epochs.ch_names[index] for index in picks]
    unit = units[0] if len(set(units)) == 1 else ""
    return _native.Samples.trials(values, epochs.info["sfreq"], names, unit, float(epochs.tmin))


def epochs_end_to_end(epochs: Any, picks: list[int]) -> _native.Samples:
    values, units = _samples(epochs, picks)
    names = [epochs.ch_names[index] for index in picks]
    joined = np.concatenate(values, axis=-1)
    return _native.Samples.recording(joined, epochs.info["sfreq"], names, units, [])


def epochs_apart(epochs: Any, picks: list[int]) -> list[_native.Samples]:
    values, units = _samples(epochs, picks)
    rate, names = epochs.info["sfreq"], [epochs.ch_names[index] for index in picks]
    return [_native.Samples.recording(epoch, rate, names, units, []) for epoch in values]
