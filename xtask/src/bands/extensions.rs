//! Power and error rates of attribution, several subjects, the sup-norm and coherence.

use anyhow::Result;
use evospec::Control;
use evospec::bands::{Analysis, Options, analyze_subjects_with};
use evospec::sim::bands::Model;

use super::{Case, NEAR, any_edge, economical_paper, edges, search_only, seeded};
use crate::reproduce::{Estimate, Row, Study};

pub(super) fn run(study: &mut Study) -> Result<()> {
    attribution(study)?;
    let (sum, mut sup_norm, mut coherence) = (search_only(), search_only(), search_only());
    (sup_norm.sup_norm, coherence.coherence) = (true, true);
    let case = |model, channels| Case { model, samples: 1000, channels };
    let settings = [
        (case(Model::WeakBand, 4), "sum", &sum, 1, 100),
        (case(Model::WeakBand, 4), "sum", &sum, 4, 100),
        (case(Model::WeakBand, 4), "sum", &sum, 14, 100),
        (case(Model::SharedPeakGain, 4), "sum", &sum, 14, 300),
        (case(Model::OneChannel, 64), "sum", &sum, 1, 40),
        (case(Model::OneChannel, 64), "sup-norm", &sup_norm, 1, 40),
        (case(Model::WeakBand, 64), "sum", &sum, 1, 40),
        (case(Model::WeakBand, 64), "sup-norm", &sup_norm, 1, 40),
        (case(Model::SharedPeak, 64), "sup-norm", &sup_norm, 1, 150),
        (case(Model::Coherence, 4), "sum", &sum, 1, 100),
        (case(Model::Coherence, 4), "coherence", &coherence, 1, 100),
        (case(Model::SharedPeak, 4), "coherence", &coherence, 1, 1000),
        (case(Model::SharedPeakGain, 4), "coherence", &coherence, 1, 1000),
    ];
    let mut rows = Vec::new();
    for (case, search, options, subjects, runs) in settings {
        let setting = format!("{}, {search}, subjects = {subjects}", case.name());
        let runs = study.simulate(&setting, study.runs(runs, 4), |seed| {
            let signals = (0..subjects).map(|subject| case.signal(seed * subjects + subject));
            let signals = signals.collect::<Result<Vec<_>>>()?;
            Ok(edges(&analyze_subjects_with(
                &signals,
                &seeded(options, seed),
                &mut Control::serial(),
            )?))
        })?;
        rows.push(match case.model.edges() {
            [] => Row::new(setting, "any false edge").ours(any_edge(&runs)),
            _ => Row::new(setting, "correct within 1/16").ours(case.correct(&runs, NEAR)),
        });
    }
    study.table(
        "extensions",
        "Several subjects, the sup-norm and coherence",
        "At level 0.05.",
        rows,
    )
}

/// At the edge near 0.15, which only the first channel has: whether that channel is named, and
/// whether any other channel, or pair of others, is.
fn verdicts(found: &Analysis) -> Option<[bool; 2]> {
    let edge = found.partitions.iter().find(|edge| (edge.frequency - 0.15).abs() <= NEAR)?;
    let named = || {
        edge.channels.iter().chain(&edge.pairs).filter(|test| test.p_value <= found.options.alpha)
    };
    let first = &found.channels[0];
    Some([
        edge.channels[0].p_value <= found.options.alpha,
        named().any(|test| test.channel != *first),
    ])
}

fn attribution(study: &mut Study) -> Result<()> {
    let case = Case { model: Model::OneChannel, samples: 1000, channels: 4 };
    let mut rows = Vec::new();
    for (pairs, tested) in [(false, "channels"), (true, "channels and pairs")] {
        let setting = format!("{}, {tested}", case.name());
        let mut measure = |mut options: Options, runs: usize| {
            (options.attribution, options.pairs) = (true, pairs);
            let key = format!("attribution, {setting}, paper = {}", options.paper);
            let runs = study.simulate(&key, study.runs(runs, 3), |seed| {
                Ok(verdicts(&case.analyze(&options, seed)?))
            })?;
            let where_found = |index| Estimate::rate(runs.iter().flatten().map(|run| run[index]));
            let overall = Estimate::rate(runs.iter().map(|run| run.is_some_and(|run| run[1])));
            anyhow::Ok([where_found(0), where_found(1), overall])
        };
        let (default, published) =
            (measure(Options::default(), 2000)?, measure(economical_paper(case.samples), 25)?);
        for (index, quantity) in
            ["names the true channel", "names a false one", "names a false one, of all runs"]
                .into_iter()
                .enumerate()
        {
            rows.push(Row::new(&setting, quantity).paper(published[index]).ours(default[index]));
        }
    }
    let note = "Only the first channel has the edge at 0.15. Rates are among the runs that find \
        it, unless they say otherwise.";
    study.table("attribution", "Attribution of an edge", note, rows)
}
