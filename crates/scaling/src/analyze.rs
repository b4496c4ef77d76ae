//! The entry points.

use evospec_core::{Control, Error, Signal, check};

use crate::finding::{Clock, Finding};
use crate::{Analysis, Options, RrIntervals, default, paper};

/// Finds where the scaling exponent of one channel changes, and estimates it in between.
///
/// The [crate's example](crate) shows a call. With [`Options::rr`] the samples are intervals
/// between heartbeats, as [`RrIntervals::new`] reads them, and the signal's rate must be 1.
///
/// # Errors
/// - [`Error::InvalidOption`] if a setting is out of range or does not suit the series.
/// - [`Error::TooShort`] under 256 samples, or under what the settings need.
/// - [`Error::Constant`] or [`Error::InvalidInput`] if the series does not fluctuate, has several
///   channels, or holds no heartbeats although `rr` says so.
pub fn analyze(signal: &Signal<'_>, options: &Options) -> Result<Analysis, Error> {
    analyze_with(signal, options, &mut Control::default())
}

/// Like [`analyze`], with threads, progress and cancellation.
///
/// # Errors
/// As [`analyze`], and [`Error::Cancelled`].
pub fn analyze_with(
    signal: &Signal<'_>,
    options: &Options,
    control: &mut Control<'_>,
) -> Result<Analysis, Error> {
    options.validate()?;
    let series = signal.only_channel()?;
    if options.rr {
        if signal.rate() != 1.0 {
            let expected = "left out with `rr`, which needs one interval per beat: a heart rate \
                            sampled in time is analysed without `rr`";
            return Err(Error::option("rate", signal.rate(), expected));
        }
        let heartbeats = RrIntervals::new(series)?.delayed(signal.start())?;
        return analyze_heartbeats(&heartbeats, options, control);
    }
    check_length("samples", series.len())?;
    signal.check_not_constant()?;
    let clock = Clock::Regular { start: signal.start(), rate: signal.rate() };
    Ok(find(series, None, clock, options, control)?.into_analysis(series, clock))
}

/// Like [`analyze_with`], for heartbeats that come with labels or of which a part is wanted.
/// It sets [`Options::rr`] itself.
///
/// Ectopic beats and artefacts are flagged, then interpolated; the default procedure also leaves
/// out the wavelet coefficients that rest on them. The published one analyses the running sum of
/// the heart rate, as the paper does.
///
/// # Errors
/// As [`analyze_with`], and [`Error::InvalidInput`] if most intervals are flagged.
pub fn analyze_heartbeats(
    heartbeats: &RrIntervals,
    options: &Options,
    control: &mut Control<'_>,
) -> Result<Analysis, Error> {
    let options = Options { rr: true, ..options.clone() };
    options.validate()?;
    check_length("intervals between heartbeats", heartbeats.count())?;
    let (cleaned, clock) = (heartbeats.clean()?, heartbeats.clock());
    let finding = find(&cleaned.intervals, Some(&cleaned.flagged), clock, &options, control)?;
    let mut analysis = finding.into_analysis(&cleaned.intervals, clock);
    analysis.beats = Some(cleaned.beats);
    analysis.warnings.splice(0..0, cleaned.warnings);
    Ok(analysis)
}

fn check_length(what: &str, found: usize) -> Result<(), Error> {
    if found < default::FEWEST_SAMPLES {
        return Err(Error::too_short(what, found, default::FEWEST_SAMPLES));
    }
    Ok(())
}

fn find(
    series: &[f64],
    flagged: Option<&[bool]>,
    clock: Clock<'_>,
    options: &Options,
    control: &mut Control<'_>,
) -> Result<Finding, Error> {
    match options.band {
        Some([low, high]) if options.rr && high > 0.5 => {
            let expected = "within 0.5: with `rr` a band is in cycles per beat";
            return Err(Error::option("band", format!("{low}-{high}"), expected));
        }
        Some(band) => check::band_below_nyquist(band, clock.rate())?,
        None => {}
    }
    if options.paper {
        paper::find(series, clock.rate(), options, control)
    } else {
        default::find(series, flagged, clock, options, control)
    }
}
