//! The analysis from trials to result.

use evospec_core::{Control, Error, Signal, stats};
use ndarray::Array3;

use crate::estimate::{Estimate, Tally};
use crate::parallel::map_parts;
use crate::periodogram::Periodogram;
use crate::plan::{Plan, edge_samples};
use crate::trials::Trials;
use crate::{
    Analysis, Evolution, Options, Pairs, Scale, boxcar, coherence, diagnostics, evolution,
    interval, smoothing,
};

/// Estimates how the wavelet spectrum evolves within and across `trials`.
///
/// The trials come in the order of the experiment, each with one channel, and share one length and
/// rate. The default needs eight or more, or exactly one, which gives a plain locally stationary
/// wavelet spectrum. Scale j covers the octave below 2^−j times the rate.
///
/// # Errors
/// If the trials are ragged, too few, too short or constant, or an option does not fit them.
pub fn analyze(trials: &[Signal<'_>], options: &Options) -> Result<Analysis, Error> {
    analyze_with(trials, options, &mut Control::default())
}

/// Like [`analyze`], with a choice of threads, and with progress and cancellation.
///
/// # Errors
/// As [`analyze`], and [`Error::Cancelled`].
pub fn analyze_with(
    trials: &[Signal<'_>],
    options: &Options,
    control: &mut Control<'_>,
) -> Result<Analysis, Error> {
    let prepared = Trials::new(trials, options)?;
    let periodogram = Periodogram::new(&prepared.plan)?;
    let run = if options.paper { published } else { default };
    let mut analysis = run(&prepared, &periodogram, control)?;
    analysis.start = trials[0].start();
    if let Some(lags) = options.autocovariance_lags {
        analysis.autocovariance = Some(autocovariance(&analysis, lags, control)?);
    }
    Ok(analysis)
}

fn published(
    trials: &Trials,
    periodogram: &Periodogram,
    control: &mut Control<'_>,
) -> Result<Analysis, Error> {
    let mut analysis = summarise(trials, boxcar::published_spectrum(trials, periodogram, control)?);
    if trials.plan.options.pairs_trials() {
        let coefficients = periodogram.coefficients(trials, control)?;
        let pairs = Pairs::of(coefficients, trials, periodogram, &analysis.spectrum);
        add_coherence(&mut analysis, &pairs, control)?;
    }
    Ok(analysis)
}

fn default(
    trials: &Trials,
    periodogram: &Periodogram,
    control: &mut Control<'_>,
) -> Result<Analysis, Error> {
    let plan = &trials.plan;
    // The two arrays that end up as the limits hold the coefficients and working values until then.
    let mut arrays = [(); 2].map(|()| Array3::zeros((plan.trials, plan.scales, plan.samples)));
    let (estimate, widths) =
        smoothing::default_spectrum(trials, periodogram, &mut arrays, control)?;
    let [mut coefficients, spare] = arrays;
    let mut analysis = summarise(trials, estimate);
    for (scale, widths) in analysis.scales.iter_mut().zip(&widths) {
        let finite = |width: f64| width.is_finite().then_some(width);
        scale.trial_width = finite(widths.trials);
        scale.time_width = finite(widths.time / plan.rate);
    }
    if plan.trials > 1 {
        let p_values = evolution::p_values(&coefficients, plan, control)?;
        analysis.evolution.p_value = p_values.iter().flatten().copied().reduce(f64::min);
        analysis.scales.iter_mut().zip(p_values).for_each(|(scale, p)| scale.p_value = p);
    }
    if plan.options.pairs_trials() {
        let pairs = Pairs::of(coefficients, trials, periodogram, &analysis.spectrum);
        add_coherence(&mut analysis, &pairs, control)?;
        coefficients = pairs.coefficients;
    }
    let (arrays, spectrum) = ([coefficients, spare], &analysis.spectrum);
    analysis.intervals =
        Some(interval::intervals(trials, periodogram, arrays, spectrum, &widths, control)?);
    analysis.warnings.extend(diagnostics::judge_intervals(&mut analysis.scales, plan));
    Ok(analysis)
}

/// What both procedures report.
fn summarise(trials: &Trials, Estimate { spectrum, power, tallies }: Estimate) -> Analysis {
    let (plan, factor) = (&trials.plan, trials.unit.powi(2));
    let (outlying_trials, mut warnings) = diagnostics::outlying_trials(trials);
    warnings.extend(diagnostics::unused_options(plan));
    let scale = |index: usize| {
        summarise_scale(
            plan,
            index,
            tallies[index],
            power.iter().map(|row| factor * row[index]).collect(),
        )
    };
    Analysis {
        options: plan.options.clone(),
        rate: plan.rate,
        start: 0.0,
        evolution: Evolution { p_value: None },
        scales: (0..plan.scales).map(scale).collect(),
        outlying_trials,
        warnings,
        spectrum,
        intervals: None,
        coherence: None,
        autocovariance: None,
    }
}

fn summarise_scale(plan: &Plan, index: usize, tally: Tally, power: Vec<f64>) -> Scale {
    let (cells, quarter) = ((plan.trials * plan.samples) as f64, plan.trials / 4);
    let ratio = stats::mean(&power[plan.trials - quarter..]) / stats::mean(&power[..quarter]);
    Scale {
        scale: index + 1,
        band: plan.band(index),
        mean: tally.sum / cells,
        power_by_trial: power,
        last_over_first: ratio.is_finite().then_some(ratio),
        p_value: None,
        trial_width: None,
        time_width: None,
        edge: edge_samples(index).min(plan.samples) as f64 / plan.rate,
        negative_share: tally.negative as f64 / cells,
        intervals_hold: false,
        coherence_by_lag: Vec::new(),
    }
}

fn add_coherence(
    analysis: &mut Analysis,
    pairs: &Pairs,
    control: &mut Control<'_>,
) -> Result<(), Error> {
    analysis.coherence = coherence::against_all(pairs, &analysis.options, control)?;
    let means = coherence::means_by_lag(pairs, &analysis.options, control)?;
    for (index, scale) in analysis.scales.iter_mut().enumerate() {
        scale.coherence_by_lag = means.iter().map(|lag| lag[index]).collect();
    }
    Ok(())
}

/// The sum over scales of the spectrum times the autocorrelation wavelet, at lags 0 to `lags`.
fn autocovariance(
    analysis: &Analysis,
    lags: usize,
    control: &mut Control<'_>,
) -> Result<Array3<f64>, Error> {
    let (trials, scales, samples) = analysis.spectrum.dim();
    let by_lag = analysis.options.wavelet.autocorrelations(scales, lags + 1)?.reversed_axes();
    let mut covariance = Array3::zeros((trials, lags + 1, samples));
    let parts = covariance.outer_iter_mut().zip(analysis.spectrum.outer_iter());
    map_parts(control, "autocovariance", parts, |_, (mut into, spectrum)| {
        into.assign(&by_lag.dot(&spectrum));
    })?;
    Ok(covariance)
}
