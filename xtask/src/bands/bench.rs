//! Times `bands` beside the paper's formulas in NumPy.

use anyhow::{Context, Result, ensure};
use evospec::Control;
use evospec::bands::{Options, analyze_with};
use evospec::io::encode_npy;
use evospec::sim::bands::Model;

use super::Case;
use crate::bench::{Bench, Target, cpu_seconds, gain_from_two_threads, python};

/// Few draws, in whole SIMD batches: enough to time a draw, which is all that more would repeat.
const FEW_DRAWS: usize = 24;
const STANDARD: Case = Case { model: Model::S3b, samples: 1000, channels: 10 };
const LARGE: Case = Case { samples: 4800, channels: 64, ..STANDARD };

pub(super) fn run(bench: &mut Bench) -> Result<()> {
    against_numpy(bench)?;
    large(bench)?;
    growth(bench)
}

fn seconds(case: Case, options: &Options, repeats: usize) -> Result<f64> {
    let signal = case.signal(0)?;
    cpu_seconds(repeats, || analyze_with(&signal, options, &mut Control::serial()))
}

/// The published test, exact, without attribution.
fn curves_only(draws: usize) -> Options {
    let mut options = Options::paper();
    (options.draws, options.attribution) = (draws, false);
    options
}

fn against_numpy(bench: &mut Bench) -> Result<()> {
    let (signal, path) = (STANDARD.signal(0)?, bench.scratch("series.npy"));
    std::fs::write(&path, encode_npy(signal.data().into_dyn()))?;
    let peer = crate::bench::measure(python("bands.py", &["numpy"])?.arg(&path))?.json()?;
    let found = analyze_with(&signal, &curves_only(FEW_DRAWS), &mut Control::serial())?;
    let ours: Vec<f64> = found.discrepancies.into_iter().flat_map(|curve| curve.values).collect();
    let draws = Options::paper().draws;
    let curves = seconds(STANDARD, &curves_only(draws), 3)?;
    let whole = seconds(STANDARD, &Options::paper(), 3)?;
    bench.record("published, 1000 x 10, 1000 draws", curves, "s", Target::None);
    bench.record("the same with attribution", whole, "s", Target::None);
    for (form, target) in [("vectorised", Target::AtLeast(300.0)), ("tuned", Target::None)] {
        let theirs: Vec<f64> = serde_json::from_value(peer[form]["curves"].clone())?;
        ensure!(ours.len() == theirs.len(), "NumPy has other candidates");
        let gap = ours.iter().zip(&theirs).map(|(a, b)| (a / b - 1.0).abs()).fold(0.0, f64::max);
        bench.record(
            &format!("largest relative gap from {form} NumPy"),
            gap,
            "",
            Target::AtMost(1e-9),
        );
        let numpy = peer[form]["seconds"].as_f64().context("the peer gave no time")? * draws as f64;
        bench.record(&format!("{form} NumPy: 1000 times its best draw"), numpy, "s", Target::None);
        bench.record(&format!("faster than {form} NumPy"), numpy / curves, "times", target);
    }
    let gain =
        gain_from_two_threads(2, |control| analyze_with(&signal, &curves_only(draws), control))?;
    bench.record("two threads against one, elapsed", gain, "times", Target::None);
    Ok(())
}

fn large(bench: &mut Bench) -> Result<()> {
    let child = |draws: usize, threads: &str| bench.child(&[&draws.to_string(), threads]);
    let (fewer, more) = (child(FEW_DRAWS, "1")?, child(2 * FEW_DRAWS, "2")?);
    bench.record("published, 4800 x 64: memory", fewer.megabytes, "MB", Target::AtMost(200.0));
    bench.record("the same on two threads", more.megabytes, "MB", Target::AtMost(200.0));
    let draw = (more.cpu - fewer.cpu) / FEW_DRAWS as f64;
    let default = seconds(LARGE, &Options::default(), 5)?;
    bench.record("published, 4800 x 64: one exact draw", draw, "s", Target::None);
    bench.record("default, 4800 x 64, with attribution", default, "s", Target::None);
    bench.record("default over one exact draw", default / draw, "times", Target::AtMost(1.0));
    Ok(())
}

fn growth(bench: &mut Bench) -> Result<()> {
    for (name, options) in
        [("default", Options::default()), ("published, 24 draws", curves_only(FEW_DRAWS))]
    {
        let base = seconds(STANDARD, &options, 5)?;
        bench.record(&format!("{name}, 1000 x 10"), base, "s", Target::None);
        let larger = [
            ("samples", Case { samples: 10_000, ..STANDARD }),
            ("channels", Case { channels: 100, ..STANDARD }),
        ];
        for (what, case) in larger {
            let growth = seconds(case, &options, 2)? / base;
            bench.record(
                &format!("{name}, at ten times the {what}"),
                growth,
                "times",
                Target::None,
            );
        }
    }
    Ok(())
}

/// Runs the published test on the large case; the arguments are the draws and the threads.
pub(super) fn child(arguments: &[String]) -> Result<()> {
    let [draws, threads] = arguments else { anyhow::bail!("expected the draws and the threads") };
    let control = &mut Control::default().threads(threads.parse()?)?;
    analyze_with(&LARGE.signal(0)?, &curves_only(draws.parse()?), control)?;
    Ok(())
}
