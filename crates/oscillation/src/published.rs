//! The two stages of Zhou, Guo and Wu, in samples and radians per sample.

use evospec_core::stats::argmax;
use evospec_core::{Control, Error};

use crate::detector::Input;
use crate::kernel::{
    Bootstrap, Contrasts, FrequencySet, Periodogram, VOLATILITY_NEIGHBOURS, select_block_length,
};
use crate::sinusoid::Fit;
use crate::{ChangePoint, Options, Oscillation, Segment};

// The paper lists no candidates for minimum volatility, and the choice depends on them.

/// The shortest block that leaves room for its neighbours below.
const SHORTEST_BLOCK: usize = VOLATILITY_NEIGHBOURS + 1;

/// Candidates for m end at this multiple of n^⅓, the usual order of a block. It gives the m = 16 of
/// the paper's example at n = 2000.
const LONGEST_BLOCK: f64 = 1.3;

/// Candidates for m′ end at this multiple of n^⅓, far enough to hold a half-period of the paper's
/// slowest line. Blocks that miss one let the line's mirror image into the bootstrap.
const LONGEST_CHANGE_BLOCK: f64 = 2.0;

/// Candidates for m̃ lie between these powers of n: the upper part of the theory's range, 16/29 to
/// 2/3. Shorter ones miss the paper's own bursts.
const WINDOW_EXPONENTS: [f64; 2] = [0.6, 2.0 / 3.0];

/// Stage 2 is blind within m̃ + m′ of each end. Candidates that would make that more than this share
/// of the series are left out, since the paper finds changes a tenth of the way in.
const WIDEST_MARGIN: f64 = 0.1;

/// More candidates than this are thinned out.
const MOST_CANDIDATES: usize = 64;

/// What the procedure found, and what it chose on the way.
pub(crate) struct Outcome {
    pub(crate) oscillations: Vec<Oscillation>,
    pub(crate) block_samples: usize,
    pub(crate) periodogram: Periodogram,
}

impl Outcome {
    /// That of the first step of stage 1.
    pub(crate) fn critical_value(
        &self,
        input: &Input,
        control: &mut Control,
    ) -> Result<Option<f64>, Error> {
        let set = FrequencySet::new(input.series.len(), input.band);
        let bootstrap = Bootstrap::new(&input.series, self.block_samples, input.multipliers);
        bootstrap.critical_value(&set, input.options.alpha, control)
    }
}

/// The radius of the neighbourhood that stage 1 removes around a frequency it has found.
pub(crate) fn exclusion_radius(block_samples: usize) -> f64 {
    (block_samples as f64).ln() / (4.0 * (block_samples as f64).sqrt())
}

/// Algorithm 1, and Algorithm 2 at each frequency.
pub(crate) fn find(input: &Input, control: &mut Control) -> Result<Outcome, Error> {
    let Input { series, options, .. } = input;
    check_lengths(options, series.len())?;
    let block_samples = match options.block_samples {
        Some(length) => length,
        None => {
            let sizes = candidates(SHORTEST_BLOCK, cube_roots(LONGEST_BLOCK, series.len()));
            select_block_length(series, input.band, &sizes, control)?
        }
    };
    let periodogram = Periodogram::new(series, control)?;
    let bootstrap = Bootstrap::new(series, block_samples, input.multipliers);
    let resolution = exclusion_radius(block_samples);
    let mut set = FrequencySet::new(series.len(), input.band);
    let mut oscillations = Vec::new();
    while let Some(peak) = periodogram.peak(&set, control)?
        && let Some(p_value) = bootstrap.rejects(&set, peak.statistic, options.alpha, control)?
    {
        let contrasts = Contrasts::new(series, peak.frequency);
        let [window, block] = stage_two_lengths(&contrasts, options, series.len(), control)?;
        let change_points = change_points(&contrasts, [window, block], input, control)?;
        oscillations.push(Oscillation {
            frequency: peak.frequency,
            p_value,
            resolution,
            segments: segments(series, peak.frequency, &change_points),
            change_points,
            window_samples: Some(window),
            change_block_samples: Some(block),
        });
        set = set.without(peak.frequency, resolution);
    }
    Ok(Outcome { oscillations, block_samples, periodogram })
}

/// Within these limits stage 2 always has a position to test, whatever is chosen automatically.
fn check_lengths(options: &Options, samples: usize) -> Result<(), Error> {
    for (name, length) in options.lengths() {
        let divisor = if name == "change_block_samples" { 10 } else { 3 };
        if length > samples / divisor {
            let expected =
                format!("at most {}, for an input of {samples} samples", samples / divisor);
            return Err(Error::option(name, length, expected));
        }
    }
    Ok(())
}

fn cube_roots(multiple: f64, samples: usize) -> usize {
    (multiple * (samples as f64).cbrt()).round() as usize
}

/// An arithmetic sequence from `first` to at most `last`, extended by its neighbours at both ends.
fn candidates(first: usize, last: usize) -> Vec<usize> {
    let step = (last.saturating_sub(first) / MOST_CANDIDATES).max(1);
    let margin = VOLATILITY_NEIGHBOURS * step;
    let first = first.max(margin + 1);
    (first - margin..=last.max(first) + margin).step_by(step).collect()
}

/// m̃ and m′, with m′ < m̃.
fn stage_two_lengths(
    contrasts: &Contrasts,
    options: &Options,
    samples: usize,
    control: &mut Control,
) -> Result<[usize; 2], Error> {
    let longest_block = cube_roots(LONGEST_CHANGE_BLOCK, samples);
    let window = match options.window_samples {
        Some(window) => window,
        None => {
            let [first, last] = WINDOW_EXPONENTS.map(|power| (samples as f64).powf(power) as usize);
            let margin = (WIDEST_MARGIN * samples as f64) as usize;
            let last = last.min(margin.saturating_sub(longest_block + 2));
            let least = options.change_block_samples.map_or(0, |block| block + 1);
            contrasts.select_window(&candidates(first.max(least), last), control)?
        }
    };
    let block = match options.change_block_samples {
        Some(block) => block,
        None => {
            let sizes = candidates(SHORTEST_BLOCK, longest_block.min(window - 1));
            contrasts.select_short_window(window, &sizes, control)?.min(window - 1)
        }
    };
    Ok([window, block])
}

/// Algorithm 2.
fn change_points(
    contrasts: &Contrasts,
    [window, block]: [usize; 2],
    input: &Input,
    control: &mut Control,
) -> Result<Vec<ChangePoint>, Error> {
    let statistic = |split: usize| contrasts.statistic(split, window);
    let mut splits: Vec<usize> = contrasts.splits(window, block).collect();
    let mut found = Vec::new();
    while let Some(best) = argmax(splits.iter().copied().map(statistic)).map(|index| splits[index])
    {
        let level = input.options.change_level();
        let test =
            contrasts.rejects([window, block], &splits, level, input.multipliers, control)?;
        let Some(p_value) = test else { break };
        found.push(ChangePoint { time: best as f64, p_value });
        splits.retain(|split| split.abs_diff(best) > window);
    }
    found.sort_by(|a, b| a.time.total_cmp(&b.time));
    Ok(found)
}

fn segments(series: &[f64], frequency: f64, changes: &[ChangePoint]) -> Vec<Segment> {
    let inner = changes.iter().map(|change| change.time as usize);
    let edges: Vec<usize> = [0].into_iter().chain(inner).chain([series.len()]).collect();
    let fits: Vec<Fit> = edges.windows(2).map(|e| Fit::at(series, e[0]..e[1], frequency)).collect();
    let largest = fits.iter().map(Fit::amplitude).fold(0.0, f64::max);
    let segment = |fit: &Fit| Segment {
        start: fit.span.start as f64,
        end: fit.span.end as f64,
        frequency,
        amplitude: fit.amplitude(),
        active: fit.amplitude() >= largest / 2.0,
    };
    fits.iter().map(segment).collect()
}
