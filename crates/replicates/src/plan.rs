//! The automatic choices, and the checks that need the size of the data.

use evospec_core::wavelet::Alignment;
use evospec_core::{Error, check};

use crate::{Estimator, Options};

/// Fewer trials leave too little to cross-validate on, or to put in another order.
pub(crate) const FEWEST_TRIALS: usize = 8;

/// A lone trial is cut into blocks that stand in for trials, so it needs as many samples.
const FEWEST_SAMPLES: usize = FEWEST_TRIALS;

/// The paper's rule: the window of 2M + 1 trials holds this share of them.
const TRIAL_WINDOW_SHARE: f64 = 0.15;

/// The paper's time window is "automatically chosen" and never given. This fits its tables.
const PUBLISHED_TIME_WINDOW: usize = 2;

/// The most values in one array of a result: 2 GB.
const MOST_VALUES: usize = 250_000_000;

/// The size of an analysis, and its options with every automatic choice made.
#[derive(Debug, Clone)]
pub(crate) struct Plan {
    pub(crate) options: Options,
    pub(crate) trials: usize,
    pub(crate) scales: usize,
    pub(crate) samples: usize,
    pub(crate) rate: f64,
}

impl Plan {
    pub(crate) fn new(
        options: &Options,
        (trials, samples): (usize, usize),
        rate: f64,
    ) -> Result<Self, Error> {
        options.validate()?;
        if samples < FEWEST_SAMPLES {
            return Err(Error::too_short("samples in each trial", samples, FEWEST_SAMPLES));
        }
        if !(samples as f64 / rate).is_finite() {
            return Err(Error::option(
                "rate",
                format!("{rate:e}"),
                "high enough for a finite duration",
            ));
        }
        let most = samples.ilog2() as usize;
        let scales = options.scales.unwrap_or(most);
        if scales > most {
            let expected = format!("at most {most} for trials of {samples} samples");
            return Err(Error::option("scales", scales, expected));
        }
        let mut plan = Self { options: options.clone(), trials, scales, samples, rate };
        plan.choose();
        plan.options.validate()?;
        plan.check_trials()?;
        plan.check_times()?;
        plan.check_band()?;
        Ok(plan)
    }

    /// The frequencies of the scale with this index, in Hz.
    pub(crate) fn band(&self, index: usize) -> [f64; 2] {
        let high = self.rate / octave_samples(index) as f64;
        [high / 2.0, high]
    }

    /// Whether the test looks at the scale with this index.
    pub(crate) fn is_tested(&self, index: usize) -> bool {
        let [low, high] = self.band(index);
        self.options.band.is_none_or(|[from, to]| from < high && low < to)
    }

    fn choose(&mut self) {
        let (options, alone) = (&mut self.options, self.trials == 1);
        options.scales = Some(self.scales);
        let alignment = if options.paper { Alignment::Wavethresh } else { Alignment::Centred };
        options.alignment.get_or_insert(alignment);
        options.remove_evoked.get_or_insert(!options.paper && !alone);
        if options.paper {
            let needs_window = !alone || options.pairs_trials() || options.trial_window.is_some();
            let estimator = if needs_window { Estimator::Rlsw2 } else { Estimator::Lsw };
            if *options.estimator.get_or_insert(estimator) != Estimator::Rlsw1 {
                let window = if alone { self.samples.isqrt() } else { PUBLISHED_TIME_WINDOW };
                options.time_window_samples.get_or_insert(window);
            }
        }
        if options.pairs_trials() || options.estimator.is_some_and(|e| e != Estimator::Lsw) {
            let half = (TRIAL_WINDOW_SHARE * self.trials as f64 - 1.0) / 2.0;
            options.trial_window.get_or_insert(half.round().max(1.0) as usize);
        }
    }

    fn check_trials(&self) -> Result<(), Error> {
        let (options, trials) = (&self.options, self.trials);
        let too_few = |needed: usize, purpose: &str| {
            if trials >= needed {
                return Ok(());
            }
            Err(Error::input(format!(
                "too few trials: the input has {trials}, and at least {needed} are needed {purpose}"
            )))
        };
        if !options.paper && trials > 1 {
            let purpose = "to choose the smoothing; analyse one trial alone, or use `paper`";
            too_few(FEWEST_TRIALS, purpose)?;
        }
        if options.remove_evoked == Some(true) {
            too_few(2, "to remove the evoked response")?;
        }
        if options.pairs_trials() {
            too_few(2, "for coherence")?;
        }
        if let Some(half) = options.trial_window {
            too_few(
                half.saturating_mul(2).saturating_add(1),
                &format!("for a `trial_window` of {half}"),
            )?;
        }
        at_most("coherence", options.coherence, trials - 1, "as trials count from 0")?;
        at_most("coherence_lags", options.coherence_lags, trials - 1, "the trials less one")
    }

    fn check_times(&self) -> Result<(), Error> {
        let (lags, last) = (self.options.autocovariance_lags, self.samples - 1);
        at_most(
            "time_window_samples",
            self.options.time_window_samples,
            last / 2,
            "to fit in a trial",
        )?;
        at_most("autocovariance_lags", lags, last, "to fit in a trial")?;
        let rows = self.scales.max(lags.map_or(0, |lags| lags + 1));
        if (self.trials * self.samples).saturating_mul(rows) > MOST_VALUES {
            return Err(Error::input(format!(
                "a result of {} × {rows} × {} values would fill memory; ask for fewer trials, \
                 scales or lags, or a shorter span",
                self.trials, self.samples
            )));
        }
        Ok(())
    }

    fn check_band(&self) -> Result<(), Error> {
        let Some(band @ [low, high]) = self.options.band else { return Ok(()) };
        check::band_below_nyquist(band, self.rate)?;
        let expected = if self.trials == 1 {
            "left out for one trial, which has no test".to_owned()
        } else if !(0..self.scales).any(|index| self.is_tested(index)) {
            format!("above {}, where the coarsest scale begins", self.band(self.scales - 1)[0])
        } else {
            return Ok(());
        };
        Err(Error::option("band", format!("{low}-{high}"), expected))
    }
}

/// 2^j for the scale j with this index: its shortest period, and about its wavelet's half-width.
pub(crate) fn octave_samples(index: usize) -> usize {
    2 << index
}

/// The samples at either end of a trial in which a scale feels that end: most of a wavelet's energy
/// lies within 2 × 2^j samples of its centre.
pub(crate) fn edge_samples(index: usize) -> usize {
    2 * octave_samples(index)
}

fn at_most(name: &str, value: Option<usize>, most: usize, reason: &str) -> Result<(), Error> {
    match value {
        Some(value) if value > most => {
            Err(Error::option(name, value, format!("at most {most}, {reason}")))
        }
        _ => Ok(()),
    }
}
