//! A method with its arguments, whichever method it is.

use std::path::PathBuf;

use clap::{ArgMatches, Args, Command};
use evospec::Control;
use evospec::io::StartTime;
use evospec::report::{Report, Reportable, Source};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use crate::arguments::Selection;
use crate::run::Run;
use crate::simulate::Model;
use crate::{Error, Input, Outputs, command_line};

/// One method's arguments, and how it runs.
///
/// Each field is a long flag, a Python keyword and a JSON key of the same name, and is absent by
/// default: an `Option`, a `bool` or a `Vec`. The struct has `#[serde(default)]`, and flattens a
/// [`Selection`] for both clap and serde. Two numbers are a `[f64; 2]` read by `parse_range`.
pub(crate) trait Method:
    Args + Serialize + DeserializeOwned + Default + Send + Sync + 'static
{
    /// The command's name.
    const NAME: &'static str;
    /// What the command answers, in one line of help.
    const ABOUT: &'static str;
    /// Whether it analyses several files together; otherwise `run` gets exactly one input.
    const SEVERAL_FILES: bool = false;
    /// What `evospec simulate` offers for this method.
    const MODELS: &'static [Model];

    type Analysis: Reportable;

    fn selection(&self) -> &Selection;

    /// Checks all that can be checked without the input. Any error here is the caller's fault.
    fn validate(&self) -> Result<(), Error>;

    /// The files that flags name, such as a hypnogram.
    fn other_files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Loads `inputs`, at least one, and analyses them.
    fn run(&self, inputs: &[Input], run: &mut Run) -> Result<Self::Analysis, Error>;

    /// Simulated input with arguments that show the method off, within a second or so.
    fn demo(seed: u64) -> Result<(Self, Input), Error>;
}

/// What a job produced.
#[derive(Debug)]
pub struct Outcome {
    /// The result.
    pub report: Report,
    /// Every file that was read.
    pub files: Vec<PathBuf>,
    /// When the recording began, for annotation files; it is no part of the result.
    pub start_time: Option<StartTime>,
}

impl Outcome {
    /// A result that was read back, from the file `stored` if any.
    pub fn reopened(report: Report, stored: Option<PathBuf>) -> Self {
        let files = report.source().files.iter().map(PathBuf::from).chain(stored).collect();
        Self { report, files, start_time: None }
    }
}

/// A method with checked arguments.
pub trait Job: Send + Sync {
    /// The method's name.
    fn method(&self) -> &'static str;

    /// The arguments as a JSON object, which [`Entry::from_json`] reads.
    fn arguments(&self) -> Value;

    /// The files that the arguments name.
    fn other_files(&self) -> Vec<PathBuf>;

    /// Loads and analyses `inputs`.
    ///
    /// # Errors
    /// If an input cannot be read or does not suit the method.
    fn run(&self, inputs: &[Input], control: &mut Control) -> Result<Outcome, Error>;

    /// Like [`Job::run`], and writes the `outputs`, whose paths are checked before any work is done.
    ///
    /// # Errors
    /// As [`Job::run`], and if a file cannot be written.
    fn run_into(
        &self,
        inputs: &[Input],
        control: &mut Control,
        outputs: &Outputs,
    ) -> Result<Outcome, Error> {
        let files = inputs.iter().filter_map(Input::path).map(PathBuf::from);
        outputs.check(&files.chain(self.other_files()).collect::<Vec<_>>())?;
        let outcome = self.run(inputs, control)?;
        outputs.write(&outcome)?;
        Ok(outcome)
    }
}

struct Checked<M>(M);

fn checked<M: Method>(arguments: M) -> Result<Box<dyn Job>, Error> {
    arguments.selection().validate().and_then(|()| arguments.validate()).map_err(Error::usage)?;
    Ok(Box::new(Checked(arguments)))
}

impl<M: Method> Job for Checked<M> {
    fn method(&self) -> &'static str {
        M::NAME
    }

    fn arguments(&self) -> Value {
        serde_json::to_value(&self.0).unwrap_or_default()
    }

    fn other_files(&self) -> Vec<PathBuf> {
        self.0.other_files()
    }

    fn run(&self, inputs: &[Input], control: &mut Control) -> Result<Outcome, Error> {
        if inputs.is_empty() || inputs.len() > 1 && !M::SEVERAL_FILES {
            let (name, count) = (M::NAME, inputs.len());
            return Err(Error::usage(format!(
                "`{name}` takes one input, not {count}; for many, see `batch`"
            )));
        }
        let mut files: Vec<PathBuf> =
            inputs.iter().filter_map(Input::path).map(Into::into).collect();
        let mut source = Source::default();
        source.files = files.iter().map(|file| file.display().to_string()).collect();
        let flags = M::augment_args(Command::new(M::NAME));
        let command = command_line::spell(&flags, &source.files, &self.arguments());
        files.extend(self.0.other_files());
        let mut run = Run { control, source, warnings: Vec::new(), files, start_time: None };
        let analysis = self.0.run(inputs, &mut run)?;
        let report =
            Report::with_warnings(analysis, run.source, run.warnings).with_command(command);
        Ok(Outcome { report, files: run.files, start_time: run.start_time })
    }
}

type Made<T> = Result<T, Error>;
type Demo = (Box<dyn Job>, Input);

/// A method in the list of commands.
pub struct Entry {
    /// The command's name.
    pub name: &'static str,
    /// Whether it analyses several files together.
    pub several_files: bool,
    pub(crate) models: &'static [Model],
    command: fn() -> Command,
    from_matches: fn(&ArgMatches) -> Made<Box<dyn Job>>,
    from_json: fn(Value) -> Made<Box<dyn Job>>,
    check_types: fn(Value) -> serde_json::Result<()>,
    demo: fn(u64) -> Made<Demo>,
}

impl Entry {
    pub(crate) const fn of<M: Method>() -> Self {
        Self {
            name: M::NAME,
            several_files: M::SEVERAL_FILES,
            models: M::MODELS,
            command: || M::augment_args(Command::new(M::NAME)).about(M::ABOUT).long_about(None),
            from_matches: |matches| checked(M::from_arg_matches(matches).map_err(Error::usage)?),
            from_json: |json| checked(serde_json::from_value::<M>(json).map_err(Error::usage)?),
            check_types: |json| serde_json::from_value::<M>(json).map(drop),
            demo: |seed| {
                M::demo(seed).and_then(|(arguments, input)| Ok((checked(arguments)?, input)))
            },
        }
    }

    /// The subcommand with the method's own flags.
    pub fn command(&self) -> Command {
        (self.command)()
    }

    /// The job that parsed flags describe.
    ///
    /// # Errors
    /// [`Error::Usage`] if they cannot work on any input.
    pub fn from_matches(&self, matches: &ArgMatches) -> Made<Box<dyn Job>> {
        (self.from_matches)(matches)
    }

    /// The job that a JSON object describes. Its keys are the flags' names, and a flag that may be
    /// repeated takes a list or one value.
    ///
    /// # Errors
    /// [`Error::WrongType`] for an unknown key or a wrong type; [`Error::Usage`] for values that
    /// cannot work on any input.
    pub fn from_json(&self, mut arguments: Value) -> Made<Box<dyn Job>> {
        let command = self.command();
        // Each key is tried alone, since serde's message does not say which one is at fault.
        for (key, value) in arguments.as_object_mut().into_iter().flatten() {
            if !command.get_arguments().any(|flag| flag.get_id() == key) {
                return Err(Error::WrongType(format!("`{}` has no option `{key}`", self.name)));
            }
            if let Err(cause) = (self.check_types)(json!({ key: value })) {
                // A negative count or an unknown name has the right type.
                if ["invalid value", "unknown variant"]
                    .iter()
                    .any(|kind| cause.to_string().starts_with(kind))
                {
                    return Err(Error::usage(format!("`{key}`: {cause}")));
                }
                *value = json!([value]);
                (self.check_types)(json!({ key: value })).map_err(|_| {
                    Error::WrongType(format!("`{key}` has the wrong type: {cause}"))
                })?;
            }
        }
        (self.from_json)(arguments)
    }

    /// Shows the method off on simulated input.
    ///
    /// # Errors
    /// If it is cancelled.
    pub fn demo(&self, seed: u64, control: &mut Control) -> Result<Outcome, Error> {
        let (job, input) = (self.demo)(seed)?;
        let outcome = job.run(&[input], control)?;
        let command = format!("evospec demo {} --seed {seed}", self.name);
        Ok(Outcome { report: outcome.report.with_command(command), ..outcome })
    }
}
