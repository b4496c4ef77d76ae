//! `evospec batch`.

use std::sync::atomic::AtomicBool;

use clap::{ArgMatches, Args, Command};
use evospec_commands::batch::{Cohort, Plan};
use evospec_commands::{Entry, Error, method, methods};

use crate::terminal::{self, Threads, flags};

#[derive(Args)]
struct Batch {
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    cohort: Cohort,
    /// Print the counts and failures as JSON
    #[arg(long)]
    json: bool,
}

pub(crate) fn command() -> Command {
    let for_method =
        |entry: &Entry| terminal::with_flags::<Batch>(entry.command()).allow_negative_numbers(true);
    Command::new("batch")
        .about("Run a method on a whole cohort; run it again to resume")
        .subcommand_value_name("METHOD")
        .subcommand_help_heading("Methods")
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(methods().map(for_method))
}

pub(crate) fn run(matches: &ArgMatches) -> Result<(), Error> {
    let (name, matches) = matches.subcommand().expect("a method is required");
    let (job, Batch { threads, cohort, json }) =
        (method(name)?.from_matches(matches)?, flags(matches)?);
    let mut control = threads.control()?;
    let summary = Plan::new(job.as_ref(), &cohort)?.run(&mut control, &AtomicBool::new(false))?;
    drop(control);
    for (recording, cause) in &summary.failures {
        terminal::note("failed", &format!("{recording}: {cause}"));
    }
    let (analysed, kept, failed) = (summary.analysed, summary.kept, summary.failures.len());
    terminal::print(&match json {
        true => format!("{}\n", summary.json),
        false => format!(
            "{analysed} analysed, {kept} up to date, {failed} failed\nSummary: {}\n",
            summary.path.display()
        ),
    })?;
    match failed {
        0 => Ok(()),
        _ => {
            Err(Error::input(format!("{failed} of {} recordings failed", analysed + kept + failed)))
        }
    }
}
