//! The default procedure within one band.

use evospec_core::distribution::chi_square_tail;
use evospec_core::{Control, Error};
use ndarray::Array1;

use super::cost::{Costs, SEARCH_OCTAVES};
use super::energy::Energies;
use super::estimate::{Estimator, FamilyFit};
use super::inference::{Locator, dispersion, threshold};
use super::model::Model;
use super::octaves::Octaves;
use super::partition::Search;
use super::screen::mask_bursts;
use super::transform::Source;
use super::variances::Variances;
use crate::finding::{Change, Clock, Estimate};
use crate::{Family, Options};

/// A segment has at least an eighth of the cells, but 16 always suffice and 4 are always needed.
const SEGMENTS_IN_SHORT_SERIES: usize = 8;
const LEAST_SEGMENT_CELLS: [usize; 2] = [4, 16];

/// Where many changes are asked for, segments may shrink to this.
const SHORTEST_SEGMENT_CELLS: usize = 2;

/// A series steeper than this is nearer to white noise once it is differenced.
const STEEPEST_UNDIFFERENCED: f64 = 1.0;

/// What one band shows.
pub(super) struct Outcome {
    pub(super) octaves: Octaves,
    pub(super) changes: Vec<Change>,
    pub(super) estimates: Vec<Estimate>,
    /// The samples at which a spike or a step was masked.
    pub(super) bursts: Vec<usize>,
    /// How many changes the search finds when it is not told their number.
    pub(super) supported: usize,
}

impl Outcome {
    /// The p-value of the fit test over all segments.
    pub(super) fn fit_p_value(&self) -> f64 {
        let misfit = self.estimates.iter().map(|estimate| estimate.misfit).sum();
        chi_square_tail(misfit, self.estimates.iter().map(Estimate::freedom).sum::<usize>() as f64)
    }
}

/// The most changes for which so many samples have room in a band.
pub(super) fn most_changes(samples: usize, octaves: Octaves) -> usize {
    samples / octaves.cell_length() / (2 * SHORTEST_SEGMENT_CELLS) - 1
}

/// The series and the settings that every band shares.
pub(super) struct Problem<'a> {
    pub(super) source: Source<'a>,
    pub(super) clock: Clock<'a>,
    pub(super) options: &'a Options,
}

impl Problem<'_> {
    pub(super) fn solve(
        &self,
        octaves: Octaves,
        control: &mut Control<'_>,
    ) -> Result<Outcome, Error> {
        let (mut energies, exponent) = self.whitened(octaves, control)?;
        let bursts = mask_bursts(&mut energies);
        let costs = Costs::new(&energies, control)?;
        let gaussian = gaussian_dispersion(&energies, exponent);
        let dispersion = dispersion(&costs, gaussian);

        let (cells, alpha) = (costs.cells(), self.options.alpha);
        let [fewest, enough] = LEAST_SEGMENT_CELLS;
        let mut least = (cells / SEGMENTS_IN_SHORT_SERIES).clamp(fewest, enough);
        let penalty = dispersion * threshold(cells, least, alpha) / 2.0;
        let mut edges = Search { costs: &costs, least }.penalised(penalty, control)?;
        let supported = edges.len() - 2;
        if let Some(changes) = self.options.changes.filter(|&changes| changes != supported) {
            least = least.min(cells / (2 * (changes + 1)));
            edges = Search { costs: &costs, least }.counted(changes, control)?;
        }
        let (cell_length, samples) = (octaves.cell_length(), self.source.values.len());
        let locator = Locator { costs: &costs, least, dispersion, penalty, cell_length, samples };
        let changes = locator.locate(&mut edges, alpha);

        let estimator = Estimator {
            family: self.options.family,
            differenced: energies.differenced,
            alpha,
            inflation: dispersion / gaussian,
            unit: self.source.unit,
        };
        let segments = edges.windows(2).map(|ends| self.variances(&energies, ends[0], ends[1]));
        let estimates = estimator.estimate(&segments.collect::<Result<Vec<_>, _>>()?)?;
        let bursts = bursts.iter().map(|cell| samples.min(cell * cell_length)).collect();
        Ok(Outcome { octaves, changes, estimates, bursts, supported })
    }

    /// The energies of the series or of its differences, whichever is nearer to white noise, and
    /// the exponent of the whole.
    fn whitened(
        &self,
        octaves: Octaves,
        control: &mut Control<'_>,
    ) -> Result<(Energies, f64), Error> {
        let mut energies = self.source.energies(octaves, false, control)?;
        let whole = self.variances(&energies, 0, energies.cells())?;
        let exponent = FamilyFit::power_law(&whole, false)?.exponent;
        if exponent > STEEPEST_UNDIFFERENCED {
            drop(energies);
            energies = self.source.energies(octaves, true, control)?;
        }
        Ok((energies, exponent))
    }

    fn variances(&self, energies: &Energies, start: usize, end: usize) -> Result<Variances, Error> {
        Variances::new(energies, start..end).ok_or_else(|| {
            let sample = |cell| self.source.values.len().min(cell * energies.octaves.cell_length());
            let [start, end] = [start, end].map(|cell| self.clock.time(sample(cell)));
            Error::input(format!(
                "from time {start} to {end} the series is flat, a smooth curve or masked, so it \
                 has no exponent; choose another span or fewer changes"
            ))
        })
    }
}

/// The dispersion of the search's likelihood ratios on a Gaussian power law: the variance of its
/// score over its information. They differ because its coefficients overlap.
fn gaussian_dispersion(energies: &Energies, exponent: f64) -> f64 {
    let octaves: Vec<usize> = energies.octaves.all().take(SEARCH_OCTAVES).collect();
    let positions: Array1<f64> = octaves.iter().map(|&octave| octave as f64).collect();
    let counts = (-&positions).exp2();
    let centred = &positions - counts.dot(&positions) / counts.sum();
    let weights = &counts * &centred;
    let model = Model { family: Family::Power, differenced: energies.differenced };
    let covariance = model.covariance(exponent, &octaves, &vec![1.0; octaves.len()]);
    weights.dot(&covariance.dot(&weights)) / (2.0 * weights.dot(&centred))
}
