//! Shows a result of `replicates`.

mod figure;

use evospec_core::{Column, Table, Warning};
use evospec_plot::Figure;
use evospec_replicates::{Analysis, Estimator, Scale};
use ndarray::{CowArray, IxDyn};
use serde::Serialize;

use crate::Source;
use crate::number::{counted, significant};
use crate::present::{Present, Section, View};
use crate::report::Opener;

pub(super) const OPENER: &[Opener] = &[Opener::of::<Analysis>()];

impl Present for Analysis {
    const METHOD: &'static str = "replicates";
    const TITLE: &'static str = "Wavelet spectra across trials";
    const PAPER: &'static str = "Embleton, Knight and Ombao, \"Multiscale modelling of replicated nonstationary time series\"";
    const SUMMARY: &'static str = "scales";

    fn options(&self) -> &impl Serialize {
        &self.options
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

impl View for Analysis {
    fn finding(&self, source: &Source) -> String {
        let trials = counted(self.spectrum.dim().0, "trial");
        let Some(p_value) = self.evolution.p_value else {
            let estimator = match self.options.estimator {
                Some(Estimator::Lsw) => "LSW",
                Some(Estimator::Rlsw1) => "RLSW1",
                Some(Estimator::Rlsw2) => "RLSW2",
                _ => "wavelet",
            };
            let band = strongest(self).map_or_else(String::new, |scale| band_name(scale, source));
            return format!(
                "The {estimator} spectrum of {trials} is largest at {band}. Dependence on trial \
                 order is not tested."
            );
        };
        let p_value = significant(p_value, 2);
        let Some(scale) = most_changed(self) else {
            return format!(
                "The spectrum of {trials} shows no dependence on their order (p = {p_value})."
            );
        };
        let change = scale.last_over_first.map_or_else(String::new, |ratio| {
            format!(
                " At {}, the last quarter of the trials has {} times the power of the first.",
                band_name(scale, source),
                significant(ratio, 3)
            )
        });
        let scales = counted(dependent(self).count(), "scale");
        format!(
            "The spectrum of {trials} depends on their order (p = {p_value}), in {scales}.{change}"
        )
    }

    fn tables(&self, source: &Source) -> Vec<Section> {
        vec![
            Section::new("scales", "Scales", scale_table(self, source)),
            Section::new("coherence_by_lag", "Mean coherence by lag", lag_table(self)).detail(),
            Section::new("power_by_trial", "Power of each trial", power_table(self, source))
                .detail(),
        ]
    }

    fn figure(&self, source: &Source) -> Figure {
        figure::draw(self, source)
    }

    fn arrays(&self) -> Vec<(&'static str, CowArray<'_, f64, IxDyn>)> {
        let (intervals, coherence) = (self.intervals.as_ref(), self.coherence.as_ref());
        let cross_spectrum = coherence.and_then(|coherence| coherence.cross_spectrum.as_ref());
        let or_nan = |value: evospec_replicates::Correlation| value.get().unwrap_or(f64::NAN);
        let arrays = [
            ("spectrum", Some(CowArray::from(self.spectrum.view()))),
            ("lower", intervals.map(|intervals| intervals.lower.view().into())),
            ("upper", intervals.map(|intervals| intervals.upper.view().into())),
            ("coherence", coherence.map(|coherence| coherence.values.mapv(or_nan).into())),
            ("cross_spectrum", cross_spectrum.map(|array| array.view().into())),
            ("autocovariance", self.autocovariance.as_ref().map(|array| array.view().into())),
        ];
        arrays.into_iter().filter_map(|(name, array)| Some((name, array?.into_dyn()))).collect()
    }
}

/// The scales in which the test rejects.
fn dependent(analysis: &Analysis) -> impl Iterator<Item = &Scale> {
    analysis
        .scales
        .iter()
        .filter(|scale| scale.p_value.is_some_and(|p| p <= analysis.options.alpha))
}

/// Of the scales with the least p-value, if it rejects, the one whose power changes most.
fn most_changed(analysis: &Analysis) -> Option<&Scale> {
    let change = |scale: &Scale| scale.last_over_first.map_or(0.0, |ratio| ratio.ln().abs());
    let clearest = dependent(analysis).filter(|scale| scale.p_value <= analysis.evolution.p_value);
    clearest.max_by(|a, b| change(a).total_cmp(&change(b)))
}

fn strongest(analysis: &Analysis) -> Option<&Scale> {
    analysis.scales.iter().max_by(|a, b| a.mean.total_cmp(&b.mean))
}

/// Such as "8-16 Hz".
fn band_name(scale: &Scale, source: &Source) -> String {
    let [low, high] = scale.band.map(|edge| significant(edge, 3));
    format!("{low}-{high} {}", source.frequency_unit())
}

/// The unit of a spectrum.
fn power_unit(analysis: &Analysis, source: &Source) -> String {
    if source.unit.is_empty() || analysis.options.standardize {
        return String::new();
    }
    format!("{}²", source.unit)
}

fn scale_table(analysis: &Analysis, source: &Source) -> Table {
    let mut table = Table::new([
        Column::new("scale", "", "wavelet scale, from 1 for the finest"),
        Column::new("low", source.frequency_unit(), "lower edge of its octave"),
        Column::new("high", source.frequency_unit(), "upper edge of its octave"),
        Column::new("mean", &power_unit(analysis, source), "mean spectrum over trials and time"),
        Column::new("last_over_first", "", "power in the last quarter of trials over the first"),
        Column::new("p_value", "", "for dependence on trial order, adjusted for all scales"),
        Column::new("trial_width", "", "smoothing across trials; none if all are averaged"),
        Column::new("time_width", source.time_unit(), "smoothing in time; none if all is averaged"),
        Column::new("intervals", "", "whether the intervals are expected to keep their coverage"),
    ]);
    for scale in &analysis.scales {
        let verdict = if scale.intervals_hold { "hold" } else { "doubtful" };
        table.push([
            scale.scale.into(),
            scale.band[0].into(),
            scale.band[1].into(),
            scale.mean.into(),
            scale.last_over_first.into(),
            scale.p_value.into(),
            scale.trial_width.into(),
            scale.time_width.into(),
            analysis.intervals.as_ref().map(|_| verdict).into(),
        ]);
    }
    table
}

fn power_table(analysis: &Analysis, source: &Source) -> Table {
    let mut table = Table::new([
        Column::new("scale", "", "wavelet scale, from 1 for the finest"),
        Column::new("trial", "", "counted from 0"),
        Column::new("power", &power_unit(analysis, source), "mean squared wavelet coefficient"),
    ]);
    for scale in &analysis.scales {
        for (trial, &power) in scale.power_by_trial.iter().enumerate() {
            table.push([scale.scale.into(), trial.into(), power.into()]);
        }
    }
    table
}

fn lag_table(analysis: &Analysis) -> Table {
    let mut table = Table::new([
        Column::new("lag", "", "how many trials apart"),
        Column::new("scale", "", "wavelet scale, from 1 for the finest"),
        Column::new("coherence", "", "mean over pairs and time, where it is defined"),
    ]);
    for index in 0..analysis.scales.first().map_or(0, |scale| scale.coherence_by_lag.len()) {
        for scale in &analysis.scales {
            let mean = scale.coherence_by_lag.get(index).copied().flatten();
            table.push([(index + 1).into(), scale.scale.into(), mean.into()]);
        }
    }
    table
}
