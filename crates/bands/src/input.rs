//! Checks the recordings and brings them to one form.

use evospec_core::{Control, Error, Signal, Warning, check, stats, trend};
use ndarray::{Array2, ArrayView1};

use crate::Contribution;

/// Fewer samples give about ten frequencies to compare: too few for either test to reject.
const FEWEST_SAMPLES: usize = 100;
/// A channel whose residual from a line is this share of its size holds only rounding error.
const ROUNDING_SHARE: f64 = 1e-14;
/// Copies stay this well correlated when rescaled and written to six digits.
const DUPLICATE_CORRELATION: f64 = 1.0 - 1e-8;
/// The most items that a warning spells out.
const MOST_LISTED: usize = 10;

/// One recording, free of its units.
pub(crate) struct Subject {
    /// Channels × samples, each less its line and with a mean square of 1.
    pub(crate) data: Array2<f64>,
    /// What each channel was divided by.
    pub(crate) scales: Vec<f64>,
    /// The rise per sample of the line removed from each channel, in the units of `data`.
    pub(crate) slopes: Vec<f64>,
    pub(crate) names: Vec<String>,
    pub(crate) rate: f64,
    pub(crate) start: f64,
}

impl Subject {
    /// Takes the channels of `signal` in this `order`.
    fn new(signal: &Signal, order: &[usize], control: &mut Control) -> Result<Self, Error> {
        if signal.samples() < FEWEST_SAMPLES {
            return Err(Error::too_short("samples", signal.samples(), FEWEST_SAMPLES));
        }
        signal.check_not_constant()?;
        let mut subject = Self {
            data: Array2::zeros((order.len(), signal.samples())),
            scales: Vec::new(),
            slopes: Vec::new(),
            names: order.iter().map(|&channel| signal.names()[channel].clone()).collect(),
            rate: signal.rate(),
            start: signal.start(),
        };
        for (row, &channel) in order.iter().enumerate() {
            control.report("channels", row, order.len())?;
            let largest = stats::largest_magnitude(signal.channel(channel));
            let mut values: Vec<f64> =
                signal.channel(channel).iter().map(|v| v / largest).collect();
            let last = values.len() - 1;
            let rise = values[last] - values[0];
            trend::remove_polynomial(&mut values, 1);
            let spread = (values.iter().map(|v| v * v).sum::<f64>() / values.len() as f64).sqrt();
            if spread < ROUNDING_SHARE {
                return Err(Error::input(format!(
                    "channel `{}` is constant but for a straight line, as a time column is; \
                     leave it out",
                    subject.names[row]
                )));
            }
            subject.data.row_mut(row).assign(&(&ArrayView1::from(&values) / spread));
            subject.scales.push(largest * spread);
            subject.slopes.push((rise - (values[last] - values[0])) / last as f64 / spread);
        }
        Ok(subject)
    }

    pub(crate) fn channels(&self) -> usize {
        self.data.nrows()
    }

    pub(crate) fn samples(&self) -> usize {
        self.data.ncols()
    }

    pub(crate) fn duration(&self) -> f64 {
        self.samples() as f64 / self.rate
    }

    pub(crate) fn channel(&self, index: usize) -> &[f64] {
        self.data.row(index).to_slice().expect("rows are contiguous")
    }

    /// Each channel that repeats an earlier one, up to scale and trend.
    fn duplicates(&self) -> Vec<String> {
        let products = self.data.dot(&self.data.t());
        let least = DUPLICATE_CORRELATION * self.samples() as f64;
        let original = |copy: usize| {
            let original = (0..copy).find(|&other| products[[copy, other]].abs() >= least)?;
            Some(format!("`{}` repeats `{}`", self.names[copy], self.names[original]))
        };
        (0..self.channels()).filter_map(original).collect()
    }
}

/// Checks every recording, and puts the channels of each in the order of the first.
pub(crate) fn prepare(
    signals: &[Signal],
    warnings: &mut Vec<Warning>,
    control: &mut Control,
) -> Result<Vec<Subject>, Error> {
    let first = signals.first().ok_or_else(|| Error::too_short("recordings", 0, 1))?;
    let mut subjects = Vec::new();
    for (index, signal) in signals.iter().enumerate() {
        let label = subject_label(index, signals.len());
        let order = matching_channels(first, signal, &label, warnings)?;
        let subject = Subject::new(signal, &order, control).map_err(|error| match error {
            error if label.is_empty() || error == Error::Cancelled => error,
            error => Error::input(format!("{label}{error}")),
        })?;
        let duplicates = subject.duplicates();
        if !duplicates.is_empty() {
            let message = format!(
                "{label}duplicated channels count twice and add nothing: {}",
                listing(&duplicates)
            );
            warnings.push(Warning::new("duplicate_channels", message));
        }
        subjects.push(subject);
    }
    if let Some(other) = signals.iter().find(|signal| signal.rate() != first.rate()) {
        let message = format!(
            "the recordings have mixed sampling rates ({} and {} Hz); they are compared in Hz, \
             up to half the lowest rate",
            first.rate(),
            other.rate()
        );
        warnings.push(Warning::new("mixed_rates", message));
    }
    Ok(subjects)
}

/// Where each channel of `first` is found in `signal`.
fn matching_channels(
    first: &Signal,
    signal: &Signal,
    label: &str,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<usize>, Error> {
    let (expected, found) = (first.channels(), signal.channels());
    if found != expected {
        return Err(Error::input(format!(
            "{label}it has {found} channels and the first has {expected}; choose the same in all"
        )));
    }
    let mut unused: Vec<usize> = (0..found).collect();
    let take = |name: &String| {
        let place = unused.iter().position(|&channel| signal.names()[channel] == *name)?;
        Some(unused.remove(place))
    };
    Ok(first.names().iter().map(take).collect::<Option<_>>().unwrap_or_else(|| {
        let message = format!(
            "{label}its channels are not named as the first's are, and were matched by position"
        );
        warnings.push(Warning::new("channel_names_differ", message));
        (0..found).collect()
    }))
}

/// The range to search, in Hz.
pub(crate) fn searched_band(
    subjects: &[Subject],
    band: Option<[f64; 2]>,
) -> Result<[f64; 2], Error> {
    let rate = subjects.iter().map(|subject| subject.rate).fold(f64::INFINITY, f64::min);
    let band = band.unwrap_or([0.0, rate / 2.0]);
    check::band_below_nyquist(band, rate)?;
    Ok(band)
}

/// The components to attribute an edge to: each channel as `[c, c]`, then perhaps each pair.
pub(crate) fn components(channels: usize, pairs: bool) -> Vec<[usize; 2]> {
    let partners = |first: usize| (first + 1..channels).map(move |second| [first, second]);
    let pairs = (0..channels).filter(|_| pairs).flat_map(partners);
    (0..channels).map(|channel| [channel, channel]).chain(pairs).collect()
}

/// Names the statistic and p-value of each component, and returns channels and pairs apart.
pub(crate) fn contributions(
    components: &[[usize; 2]],
    names: &[String],
    tests: impl IntoIterator<Item = (f64, f64)>,
) -> (Vec<Contribution>, Vec<Contribution>) {
    let name = |(&[first, second], (statistic, p_value)): (&[usize; 2], _)| Contribution {
        channel: names[first].clone(),
        partner: (first != second).then(|| names[second].clone()),
        statistic,
        p_value,
    };
    components.iter().zip(tests).map(name).partition(|test| test.partner.is_none())
}

/// Starts a message about one of several subjects; empty if there is only one.
pub(crate) fn subject_label(index: usize, count: usize) -> String {
    if count == 1 { String::new() } else { format!("recording {}: ", index + 1) }
}

/// The first few items, and the number of the rest.
pub(crate) fn listing(items: &[String]) -> String {
    match items.len().saturating_sub(MOST_LISTED) {
        0 => items.join(", "),
        rest => format!("{} and {rest} more", items[..MOST_LISTED].join(", ")),
    }
}
