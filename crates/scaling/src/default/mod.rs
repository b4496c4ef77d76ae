//! The default procedure: a penalised wavelet likelihood with a free local variance.
//!
//! [`transform`] gives the wavelet [`energy`] of the series and [`screen`] masks spikes and steps. [`cost`] prices every
//! run of cells, [`partition`] finds the cheapest cuts, and [`inference`] says how much a cut must
//! save and how well it is placed. [`variances`], [`model`] and [`estimate`] give each segment its
//! exponent. [`band`] runs all that in one band, and this module chooses the band.

mod band;
mod cost;
mod energy;
mod estimate;
mod inference;
mod model;
mod octaves;
mod partition;
mod screen;
mod tasks;
mod transform;
mod variances;

use evospec_core::{Control, Error, Warning};

use self::band::{Outcome, Problem, most_changes};
pub(crate) use self::octaves::FEWEST_SAMPLES;
use self::octaves::Octaves;
use self::transform::Source;
use crate::finding::{Clock, Finding};
use crate::{Family, Options};

/// Periods of 2 to 32 beats: breathing and the baroreflex, which effort and posture change.
const HEARTBEAT_OCTAVES: Octaves = Octaves { first: 1, last: 4 };

/// The band starts higher only on strong evidence, since each step halves the coefficients.
const BAND_LEVEL: f64 = 1e-4;

/// Once the finest band has failed, a coarser one must fit with ease.
const FITTING_LEVEL: f64 = 0.1;

/// The automatic band starts at this octave at the latest, and leaves the search enough cells to
/// find a plain change.
const LATEST_START: usize = 5;
const FEWEST_AUTOMATIC_CELLS: usize = 32;

pub(crate) fn find(
    series: &[f64],
    flagged: Option<&[bool]>,
    clock: Clock<'_>,
    options: &Options,
    control: &mut Control<'_>,
) -> Result<Finding, Error> {
    let family = options.family.or(options.rr.then_some(Family::Power));
    let mut options = Options { family, ..options.clone() };
    let given = match options.band {
        Some(band) => Some(Octaves::within(band, clock.rate(), series.len())?),
        None => options.rr.then_some(HEARTBEAT_OCTAVES),
    };
    let finest = given.unwrap_or(Octaves::starting_at(1, series.len()));
    let most = most_changes(series.len(), finest);
    if let Some(changes) = options.changes.filter(|&changes| changes > most) {
        let expected = format!("at most {most} for a series of {} samples", series.len());
        return Err(Error::option("changes", changes, expected));
    }
    let problem = Problem { source: Source::new(series, flagged), clock, options: &options };
    let mut outcome = problem.solve(finest, control)?;
    let mut warnings = Vec::new();
    if given.is_none() && outcome.fit_p_value() <= BAND_LEVEL {
        let finest_changes = outcome.supported;
        outcome = coarser(&problem, outcome, control)?;
        warnings.extend(band_warning(&outcome, finest_changes, clock));
    }
    warnings.extend(burst_warning(&outcome.bursts, clock));
    warnings.extend(count_warning(&outcome));
    options.band = Some(outcome.octaves.band(clock.rate()));
    Ok(Finding { options, changes: outcome.changes, estimates: outcome.estimates, warnings })
}

/// Leaves out fine octaves until a power law fits, and then one more: a misfit that is just too
/// small to see still biases the exponent.
fn coarser(
    problem: &Problem<'_>,
    mut outcome: Outcome,
    control: &mut Control<'_>,
) -> Result<Outcome, Error> {
    let samples = problem.source.values.len();
    for octaves in (2..=LATEST_START).map(|first| Octaves::starting_at(first, samples)) {
        if samples < FEWEST_AUTOMATIC_CELLS * octaves.cell_length()
            || problem
                .options
                .changes
                .is_some_and(|changes| changes > most_changes(samples, octaves))
        {
            break;
        }
        let fitted = outcome.fit_p_value() > FITTING_LEVEL;
        outcome = match problem.solve(octaves, control) {
            // Nothing is left to measure in the coarser band, so the last one stands.
            Err(Error::InvalidInput { .. }) => break,
            result => result?,
        };
        if fitted {
            break;
        }
    }
    Ok(outcome)
}

/// `finest_changes` is the number of changes that the finest band shows.
fn band_warning(outcome: &Outcome, finest_changes: usize, clock: Clock<'_>) -> Option<Warning> {
    (outcome.octaves.first > 1).then(|| {
        let (edge, nyquist) = (outcome.octaves.band(clock.rate())[1], clock.rate() / 2.0);
        let mut message = format!(
            "frequencies above {edge} follow no power law and were left out; a `band` of \
             0-{nyquist} uses them"
        );
        if finest_changes > outcome.supported {
            message += ", and finds more changes";
        }
        Warning::new("band_lowered", message)
    })
}

fn burst_warning(bursts: &[usize], clock: Clock<'_>) -> Option<Warning> {
    let first = clock.time(*bursts.first()?);
    let message = match bursts.len() {
        1 => format!("a spike or a step in the level was masked, near time {first:.1}"),
        count => {
            format!(
                "{count} spikes or steps in the level were masked, the first near time {first:.1}"
            )
        }
    };
    Some(Warning::new("bursts_masked", message))
}

fn count_warning(outcome: &Outcome) -> Option<Warning> {
    let (asked, supported) = (outcome.changes.len(), outcome.supported);
    (asked != supported).then(|| {
        let message = format!(
            "`changes` is {asked}, but the evidence is for {supported}; the intervals assume that \
             the number given is right"
        );
        Warning::new("changes_differ", message)
    })
}

#[cfg(test)]
mod testing {
    use super::energy::Energies;
    use super::*;
    use evospec_sim::scaling::{Piecewise, Process};

    /// The energies of equal pieces of fractional Gaussian noise.
    pub(super) fn energies(hursts: &[f64], samples: usize, seed: u64) -> Energies {
        let processes: Vec<_> = hursts.iter().map(|&hurst| Process::Fgn { hurst }).collect();
        let changes: Vec<_> = (1..hursts.len()).map(|k| k as f64 / hursts.len() as f64).collect();
        let series = Piecewise::new(&processes, &changes, samples).unwrap().simulate(seed);
        let (source, octaves) = (Source::new(&series, None), Octaves::starting_at(1, samples));
        source.energies(octaves, false, &mut Control::serial()).unwrap()
    }
}
