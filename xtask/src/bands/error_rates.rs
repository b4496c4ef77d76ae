//! False edges and correct detections of the default search, and the published test off white noise.

use anyhow::Result;
use evospec::sim::bands::Model;

use super::{Case, ECONOMY, NEAR, any_edge, economical_paper};
use crate::reproduce::{Estimate, Row, Study};

/// At level 0.05, with room for the Monte Carlo error of 1000 runs.
const MOST_FALSE: f64 = 0.07;
/// The paper's best figure on S3B, M3B-1 and M3B-2.
const LEAST_CORRECT: f64 = 0.93;
const FALSE_EDGE: &str = "any false edge";

pub(super) fn run(study: &mut Study) -> Result<()> {
    false_edges(study)?;
    detection(study)?;
    published_on_noise(study)
}

fn false_edges(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for case in Model::NULL.iter().copied().map(Case::standard) {
        let runs = case.default_edges(study, study.runs(1000, 50))?;
        rows.push(Row::new(case.name(), FALSE_EDGE).ours(any_edge(&runs)).at_most(MOST_FALSE));
    }
    for (samples, channels, runs) in
        [(200, 10, 1000), (1000, 1, 500), (1000, 64, 200), (4800, 10, 200)]
    {
        for model in [Model::Pink, Model::SharedPeakGain, Model::ArStep] {
            let case = Case { model, samples, channels };
            let runs = case.default_edges(study, study.runs(runs, 10))?;
            rows.push(Row::new(case.name(), FALSE_EDGE).ours(any_edge(&runs)));
        }
    }
    let note = "Models with no edge, at level 0.05.";
    study.table("false-edges", "False edges of the default search", note, rows)
}

fn detection(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for case in Model::PAPER[1..].iter().copied().map(Case::standard) {
        let runs = case.default_edges(study, study.runs(1000, 20))?;
        let row = |quantity, tolerance| {
            Row::new(case.name(), quantity).ours(case.correct(&runs, tolerance))
        };
        rows.extend([
            row("correct within 1/16", NEAR).at_least(LEAST_CORRECT),
            row("correct within 0.02", 0.02),
        ]);
    }
    let note = "Correct: the right number of edges, each within the tolerance of the truth.";
    study.table("detection", "Correct detection by the default search", note, rows)
}

fn published_on_noise(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for model in [Model::MildAr, Model::SteepAr, Model::Pink, Model::SharedPeak, Model::WhiteRamp] {
        let case = Case::standard(model);
        let key = format!("published with its warning, {}", case.name());
        let runs = study.simulate(&key, study.runs(25, 2), |seed| {
            let found = case.analyze(&economical_paper(case.samples), seed)?;
            let warned = found.warnings.iter().any(|warning| warning.code == "spectrum_not_flat");
            Ok([!found.partitions.is_empty(), warned])
        })?;
        for (index, quantity) in [FALSE_EDGE, "warns of the spectrum"].into_iter().enumerate() {
            rows.push(
                Row::new(case.name(), quantity)
                    .paper(Estimate::rate(runs.iter().map(|run| run[index]))),
            );
        }
    }
    let note = format!("Four stationary coloured noises, and white noise that fades. {ECONOMY}");
    study.table("coloured-noise", "The published test on noise with no edge", &note, rows)
}
