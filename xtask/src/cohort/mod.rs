//! The throughput and memory of `evospec batch` on simulated nights, alone and on Dask.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::bench::{Bench, Target, Usage, evospec, measure, python};
use crate::{Subject, root};

pub(crate) const SUBJECT: Subject = Subject {
    name: "cohort",
    parts: &[],
    bench,
    child: |_| bail!("`cohort` has no child process"),
};

/// Each is 8 hours of one channel at 100 Hz with its hypnogram: 1.2 GB in all.
const NIGHTS: usize = 200;

/// The smaller cohort, beside which memory should not have grown.
const FEW_NIGHTS: usize = 20;

/// The size of a large study, for the estimate.
const LARGE_STUDY: f64 = 10_000.0;

/// What still counts as flat: ten times the nights in a quarter more memory.
const FLAT: Target = Target::AtMost(1.25);

/// Simulates the nights, and gives the manifests of a few and of all.
fn simulate(bench: &Bench) -> Result<[PathBuf; 2]> {
    let program = evospec()?.get_program().to_owned();
    let mut lines = vec!["recording,hypnogram,subject\n".to_owned()];
    for night in 0..NIGHTS {
        let (recording, hypnogram) = (format!("{night}.edf"), format!("{night}.txt"));
        let mut command = std::process::Command::new(&program);
        command.args(["simulate", "night", "--seed", &night.to_string()]);
        measure(
            command
                .arg("--out")
                .arg(bench.scratch(&recording))
                .arg("--hypnogram")
                .arg(bench.scratch(&hypnogram)),
        )?;
        lines.push(format!("{recording},{hypnogram},{night}\n"));
    }
    let manifests = [bench.scratch("few.csv"), bench.scratch("all.csv")];
    fs::write(&manifests[0], lines[..=FEW_NIGHTS].concat())?;
    fs::write(&manifests[1], lines.concat())?;
    Ok(manifests)
}

fn batch(manifest: &Path, out: &Path, threads: usize) -> Result<Usage> {
    let mut command = evospec()?;
    measure(
        command
            .args(["batch", "spindles", "--threads", &threads.to_string()])
            .arg(manifest)
            .arg("--out")
            .arg(out),
    )
}

fn record_throughput(bench: &mut Bench, setting: &str, seconds: f64) {
    let per_second = NIGHTS as f64 / seconds;
    bench.record(&format!("{setting}: throughput, elapsed"), per_second, "nights/s", Target::None);
    bench.record(
        &format!("{setting}: 10,000 nights, estimated"),
        LARGE_STUDY / per_second / 60.0,
        "min",
        Target::None,
    );
}

fn bench(bench: &mut Bench) -> Result<()> {
    let [few, all] = simulate(bench)?;
    let small = batch(&few, &bench.scratch("few"), 1)?;
    let one = batch(&all, &bench.scratch("one"), 1)?;
    let two = batch(&all, &bench.scratch("two"), 2)?;
    record_throughput(bench, "1 thread", one.wall);
    record_throughput(bench, "2 threads", two.wall);
    bench.record("1 thread: peak memory", one.megabytes, "MB", Target::None);
    bench.record(
        "1 thread: memory, 200 nights over 20",
        one.megabytes / small.megabytes,
        "times",
        FLAT,
    );
    let again = batch(&all, &bench.scratch("one"), 1)?;
    bench.record("running again with nothing to do", again.wall, "s", Target::None);

    let mut script = python("cohort.py", &[&root().to_string_lossy(), "distributed"])?;
    let figures = measure(script.arg(&few).arg(&all).arg(bench.scratch("dask")))?.json()?;
    for (workers, figures) in
        ["Dask, 1 worker", "Dask, 2 workers"].iter().zip(figures.as_array().into_iter().flatten())
    {
        let figure = |name: &str| figures[name].as_f64().context("the script left out a figure");
        record_throughput(bench, workers, figure("seconds")?);
        bench.record(
            &format!("{workers}: a worker's peak memory"),
            figure("peak")?,
            "MB",
            Target::None,
        );
        let growth = figure("peak")? / figure("early_peak")?;
        bench.record(&format!("{workers}: memory, 200 nights over 20"), growth, "times", FLAT);
    }
    Ok(())
}
