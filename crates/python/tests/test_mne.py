"""MNE's objects go in, and MNE loads what comes out."""

import evospec
import mne
import numpy as np
import pytest

mne.set_log_level("error")


def as_raw(microvolts, names, types="eeg", rate=100, first_sample=0):
    volts = np.atleast_2d(microvolts.T) * 1e-6
    return mne.io.RawArray(volts, mne.create_info(names, rate, types), first_samp=first_sample)


def onsets(result):
    return np.array([event.onset for event in result.events])


@pytest.fixture(scope="module")
def night():
    return evospec.simulate("night", hours=0.5, channels=3)


def test_a_raw_gives_its_files_events_in_microvolts():
    evospec.simulate("night", hours=0.5, out="night.edf")
    from_file = evospec.spindles("night.edf").to_dataframe()
    from_raw = evospec.spindles(mne.io.read_raw_edf("night.edf")).to_dataframe()
    assert len(from_file) > 10
    for column in ("onset", "duration", "frequency", "amplitude"):
        np.testing.assert_allclose(from_raw[column], from_file[column], rtol=1e-4)


def test_bad_channels_and_other_kinds_are_left_out(night):
    raw = as_raw(night.data, ["C3", "C4", "Cz"], ["eeg", "eeg", "ecg"])
    raw.info["bads"] = ["C3"]
    assert {event.channel for event in evospec.spindles(raw).events} == {"C4"}
    assert evospec.spindles(raw, channel=3).source.channels == ["Cz"]
    with pytest.raises(ValueError, match="C3 is marked bad"):
        evospec.spindles(raw, channel="C3")
    with pytest.raises(ValueError, match="choose from C3, C4, Cz"):
        evospec.spindles(raw, channel="Fz")
    with pytest.raises(ValueError, match="own is 100"):
        evospec.spindles(raw, rate=200)


def test_bad_spans_are_skipped_or_refused_also_after_a_crop(night):
    raw = as_raw(night.data[:, 0], ["C3"], first_sample=12_345)
    first, last = np.quantile(onsets(evospec.spindles(raw)), [0.3, 0.7])
    raw.set_annotations(mne.Annotations([first], [last - first], ["BAD_movement"]))
    kept = onsets(evospec.spindles(raw))
    assert (kept < first).any() and (kept > last).any()
    assert not ((kept > first) & (kept < last - 0.01)).any()
    with pytest.raises(ValueError, match="unbroken"):
        evospec.oscillation(raw, start=first - 5, end=first + 5)
    assert np.isfinite(raw.get_data()).all()


def test_annotations_land_on_the_events(night):
    raw = as_raw(night.data[:, :2], ["C3", "C4"], first_sample=500)
    result = evospec.spindles(raw)
    raw.set_annotations(result.to_annotations())
    np.testing.assert_allclose(raw.annotations.onset - raw.first_time, np.sort(onsets(result)))
    assert set(raw.annotations.ch_names) == {("C3",), ("C4",)}
    with pytest.raises(ValueError, match="no events"):
        evospec.demo("bands").to_annotations()


@pytest.mark.parametrize("ending", ["txt", "edf"])
def test_mne_loads_our_annotation_files(night, ending):
    result = evospec.spindles(night, channel=1, out=f"events.{ending}")
    loaded = mne.read_annotations(f"events.{ending}")
    assert len(loaded) > 10 and all(text.startswith("spindle") for text in loaded.description)
    np.testing.assert_allclose(loaded.onset, onsets(result), atol=1e-6)
    np.testing.assert_allclose(loaded.duration, [e.duration for e in result.events], atol=1e-6)


def test_epochs_are_trials_with_their_own_clock():
    trials = evospec.simulate("rlsw-burst", trials=16, samples=64).data
    info = mne.create_info(["Fz", "Pz"], 64, "eeg")
    info["bads"] = ["Pz"]
    epochs = mne.EpochsArray(np.stack([trials, -trials], axis=1) * 1e-6, info, tmin=-0.25)
    expected = evospec.replicates(trials, rate=64, trial_start=-0.25)
    result = evospec.replicates(epochs)
    np.testing.assert_allclose(result.spectrum, expected.spectrum, atol=1e-9)
    assert result.start == expected.start == -0.25
    assert result.source.channels == ["Fz"]


def test_a_raw_is_cut_at_its_annotations():
    trials = evospec.simulate("rlsw-burst", trials=16, samples=64).data
    raw = as_raw(trials.ravel(), ["Fz"], rate=64, first_sample=100)
    raw.set_annotations(mne.Annotations(np.arange(16) + 0.25, 0, "flash"))
    result = evospec.replicates(raw, window=(-0.25, 0.75), event="flash")
    np.testing.assert_allclose(result.spectrum, evospec.replicates(trials).spectrum, atol=1e-9)


def test_epochs_are_the_ratios_epochs():
    raw = as_raw(evospec.simulate("rhythm-shift", channels=3).data, ["a", "b", "c"])
    from_epochs = evospec.ratio(mne.make_fixed_length_epochs(raw, duration=5))
    assert from_epochs.epochs == evospec.ratio(raw, epoch=5).epochs
    assert [change.time for change in from_epochs.change_points] == [150]
