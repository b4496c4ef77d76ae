//! Figures 2 to 5, on simulated series.

use std::f64::consts::TAU;

use anyhow::Result;
use evospec::report::{Report, Source};
use evospec::scaling::Options;
use evospec_core::distribution::{chi_square_tail, normal_tail};
use evospec_core::stats::{mean, variance};
use evospec_plot::{Figure, Panel, Style};

use super::analyze;
use super::printed::{Setting, TABLE_3, TABLE_4_LONG, TABLE_4_SHORT, TABLE_6_LONG};
use super::tables::simulate;
use crate::reproduce::Study;

const BINS: usize = 25;

pub(super) fn run(study: &mut Study) -> Result<()> {
    example(study, 2, &TABLE_3, "piecewise FARIMA")?;

    let runs = simulate(study, &TABLE_4_LONG)?;
    let column =
        |index: usize| -> Vec<f64> { runs.iter().map(|run| run.published[index]).collect() };
    let changes = column(0);
    let (centre, spread) = (mean(&changes), variance(&changes).sqrt());
    let normal =
        distribution("τ1", changes, "normal", |value| normal_tail((centre - value) / spread));
    let title = "Figure 3: the estimates of Table 4 at N = 10000, against normal distributions";
    study.figure(
        "figure-3",
        title,
        "As published.",
        Figure::new("").row([histogram(&column(1)), normal]),
    )?;

    let runs = simulate(study, &TABLE_4_SHORT)?;
    let freedom = (TABLE_4_SHORT.scales - 2) as f64;
    let panels = [0, 1].map(|segment| {
        let misfits = runs.iter().map(|run| run.misfits[segment]).collect();
        let law = |value| 1.0 - chi_square_tail(value, freedom);
        distribution(&format!("T({segment})"), misfits, &format!("chi-square({freedom})"), law)
    });
    let title = "Figure 4: the fit statistics of Table 4 at N = 5000";
    let note = "As published. A misplaced change leaves two exponents in one segment, which the test may see.";
    study.figure("figure-4", title, note, Figure::new("").row(panels))?;

    example(study, 5, &TABLE_6_LONG, "piecewise fractional Brownian motion")
}

/// One series, by both procedures.
fn example(study: &mut Study, number: usize, setting: &Setting, what: &str) -> Result<()> {
    let model = setting.model()?;
    let note = format!("Seed 0. The true changes are at samples {:?}.", model.change_points());
    for (suffix, label, options) in
        [("", "as published", setting.options()), ("-default", "by default", Options::default())]
    {
        let report = Report::new(analyze(&model.simulate(0), &options)?, Source::default());
        let title = format!("Figure {number}: {what}, {label}");
        study.report(&format!("figure-{number}{suffix}"), &title, &note, &report)?;
    }
    Ok(())
}

fn histogram(values: &[f64]) -> Panel {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (centre, spread) = (mean(values), variance(values).sqrt());
    let area = (sorted[sorted.len() - 1] - sorted[0]) / BINS as f64 * values.len() as f64;
    let height = |value: &f64| {
        area / (spread * TAU.sqrt()) * (-((value - centre) / spread).powi(2) / 2.0).exp()
    };
    let heights: Vec<f64> = sorted.iter().map(height).collect();
    Panel::new("H0").labels("estimate", "runs").histogram(values, BINS, Style::series(0)).line(
        &sorted,
        &heights,
        Style::accent().label("normal"),
    )
}

/// The empirical distribution function beside a law's.
fn distribution(
    name: &str,
    mut values: Vec<f64>,
    law_name: &str,
    law: impl Fn(f64) -> f64,
) -> Panel {
    values.sort_by(f64::total_cmp);
    let shares: Vec<f64> =
        (1..=values.len()).map(|rank| rank as f64 / values.len() as f64).collect();
    let expected: Vec<f64> = values.iter().map(|&value| law(value)).collect();
    Panel::new(name)
        .labels(name, "share of runs up to it")
        .steps(&values, &shares, Style::series(0).label("simulated"))
        .line(&values, &expected, Style::accent().label(law_name))
}
