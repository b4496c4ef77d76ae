//! `cargo xtask bench`: evospec beside its peers, in one run on one machine.

mod measure;
mod peers;

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Result, ensure};
use evospec::report::format_table;
use evospec::{Column, Table};
use tempfile::TempDir;

pub(crate) use measure::{Usage, cpu_seconds, gain_from_two_threads, measure, measure_here};
pub(crate) use peers::{python, rscript};

use crate::{Subject, root};

/// What a measured figure should be.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Target {
    AtLeast(f64),
    AtMost(f64),
    /// Reported only.
    None,
}

/// One method's benchmark in progress.
pub(crate) struct Bench {
    method: &'static str,
    scratch: TempDir,
    table: Table,
}

impl Bench {
    /// A path for a temporary file.
    pub(crate) fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    /// Records a figure: a time ("s"), a peak memory ("MB") or a ratio ("times").
    pub(crate) fn record(&mut self, what: &str, value: f64, unit: &str, target: Target) {
        let goal = match target {
            Target::AtLeast(least) => Some((format!("at least {least}"), value >= least)),
            Target::AtMost(most) => Some((format!("at most {most}"), value <= most)),
            Target::None => None,
        };
        let verdict = goal.as_ref().map_or("", |&(_, met)| if met { "met" } else { "MISSED" });
        let goal = goal.map(|(goal, _)| goal).unwrap_or_default();
        eprintln!("{}: measured {what}", self.method);
        self.table.push([what.into(), value.into(), unit.into(), goal.into(), verdict.into()]);
    }

    /// Runs this method's `child` function with `arguments` in a process of its own, to see its
    /// peak memory.
    pub(crate) fn child(&self, arguments: &[&str]) -> Result<Usage> {
        measure(Command::new(std::env::current_exe()?).args(["child", self.method]).args(arguments))
    }
}

/// The `evospec` command, built in release mode first.
pub(crate) fn evospec() -> Result<Command> {
    let mut build = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    let built = build
        .args(["build", "--quiet", "--release", "-p", "evospec-cli"])
        .current_dir(root())
        .status()?;
    ensure!(built.success(), "could not build the command line");
    let binary = format!("../release/evospec{}", std::env::consts::EXE_SUFFIX);
    Ok(Command::new(std::env::current_exe()?.with_file_name(binary)))
}

pub(crate) fn run(subject: &Subject) -> Result<()> {
    let columns =
        ["measured", "value", "unit", "target", "verdict"].map(|name| Column::new(name, "", ""));
    let mut bench =
        Bench { method: subject.name, scratch: TempDir::new()?, table: Table::new(columns) };
    (subject.bench)(&mut bench)?;
    println!("{}\n{}", subject.name, format_table(&bench.table, usize::MAX));
    Ok(())
}
