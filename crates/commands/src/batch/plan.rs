//! Turns a cohort into tasks, and runs them on this machine.

use std::collections::HashMap;
use std::fs;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use clap::Args;
use evospec::Control;
use evospec::io::check_output;
use serde::Deserialize;
use serde_json::Value;
use sha2::{Digest, Sha256};

use super::members::{self, HEARTBEAT_ENDINGS, Member, RECORDING_ENDINGS};
use super::{RECEIPTS, RESULTS, SUMMARY, Status, Summary, Task};
use crate::{Error, Job, output};

/// Characters of a recording's name that its result keeps: within every file system's limit.
const LONGEST_STEM: usize = 50;

/// Hexadecimal digits that tell results apart: a million equal names collide once in 500 cohorts.
const DIGEST_DIGITS: usize = 12;

/// The recordings of a batch, and where its results go.
#[derive(Debug, Clone, Default, Args, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[command(next_help_heading = "Cohort")]
pub struct Cohort {
    /// Recordings, folders of them, or manifests
    #[arg(value_name = "PATH", required_unless_present = "manifest", help_heading = None)]
    pub inputs: Vec<PathBuf>,
    /// A table with the column `recording`, and optionally `subject` and `hypnogram` or `events`
    #[arg(long, value_name = "FILE")]
    pub manifest: Option<PathBuf>,
    /// The folder for summary.csv and results/
    #[arg(long, value_name = "FOLDER", alias = "out-dir")]
    pub out: PathBuf,
    /// In folders, take only files with this ending; may be repeated [default: all that evospec reads]
    #[arg(long, value_name = "ENDING")]
    pub only: Vec<String>,
    /// Beside each result's .json, also write this form, such as html or tsv; may be repeated
    #[arg(long, value_name = "ENDING")]
    pub also: Vec<String>,
}

/// The tasks of one batch.
#[derive(Debug)]
pub struct Plan {
    pub(super) method: &'static str,
    pub(super) arguments: Value,
    pub(super) folder: PathBuf,
    pub(super) members: Vec<Member>,
    /// One per member.
    pub(super) tasks: Vec<Task>,
}

fn bare_endings(endings: &[String]) -> impl Iterator<Item = String> {
    endings.iter().map(|ending| ending.trim_start_matches('.').to_lowercase())
}

/// The same for any spelling of `path`, and from any working folder. A link to a file keeps its
/// own name, since its ending and its neighbours decide how it is read.
fn absolute(path: &Path) -> Result<PathBuf, Error> {
    let refuse = |cause: &dyn std::fmt::Display| {
        Error::input(format!("cannot use `{}`: {cause}", path.display()))
    };
    let whole = std::path::absolute(path).map_err(|cause| refuse(&cause))?;
    let resolved = whole
        .parent()
        .and_then(|folder| Some(folder.canonicalize().ok()?.join(whole.file_name()?)));
    Ok(resolved.unwrap_or(whole))
}

/// A name that depends on the recording's whole path, and on no other member of the cohort.
fn result_name(recording: &Path) -> String {
    let stem = recording.file_stem().unwrap_or_default().to_string_lossy();
    let plain = |c: char| if c.is_alphanumeric() || c == '-' { c } else { '_' };
    let stem: String = stem.chars().map(plain).take(LONGEST_STEM).collect();
    let digest = format!("{:x}", Sha256::digest(recording.as_os_str().as_encoded_bytes()));
    format!("{stem}-{}", &digest[..DIGEST_DIGITS])
}

impl Cohort {
    fn members(&self, heartbeats: bool) -> Result<Vec<Member>, Error> {
        let usual: &[&str] = if heartbeats { &HEARTBEAT_ENDINGS } else { &RECORDING_ENDINGS };
        let endings: Vec<String> = match self.only.is_empty() {
            true => usual.iter().map(ToString::to_string).collect(),
            false => bare_endings(&self.only).collect(),
        };
        let mut found =
            self.manifest.as_deref().map(members::in_manifest).transpose()?.unwrap_or_default();
        for path in &self.inputs {
            if path.is_dir() {
                members::in_folder(path, &endings, &mut found);
            } else if members::is_manifest(path) {
                found.extend(members::in_manifest(path)?);
            } else {
                found.push(Member::new(path.clone()));
            }
        }
        if found.is_empty() {
            let rule = if self.inputs.iter().any(|path| path.is_dir()) {
                format!("in folders, their names must end in .{}", endings.join(", ."))
            } else {
                "give files, a folder, or a manifest with a row for each".to_owned()
            };
            return Err(Error::input(format!("found no recordings; {rule}")));
        }
        Ok(found)
    }

    fn forms(&self) -> Result<Vec<String>, Error> {
        let mut forms: Vec<String> = bare_endings(&self.also).chain(["json".to_owned()]).collect();
        forms.sort();
        forms.dedup();
        forms
            .iter()
            .try_for_each(|form| output::check_form(Path::new(&format!("result.{form}"))))?;
        Ok(forms)
    }
}

/// The job's arguments for one member, with every file's path absolute.
fn member_arguments(job: &dyn Job, member: &Member) -> Result<Value, Error> {
    let (mut arguments, shared) = (job.arguments(), job.other_files());
    let text = |path: &Path| Ok::<_, Error>(Value::from(absolute(path)?.to_string_lossy()));
    for (flag, value) in arguments.as_object_mut().into_iter().flatten() {
        let own = member.files.iter().find(|(column, _)| column == flag).map(|(_, path)| path);
        if let Some(path) = own.or(shared.iter().find(|path| path.to_str() == value.as_str())) {
            *value = text(path)?;
        }
    }
    Ok(arguments)
}

impl Plan {
    /// Finds the recordings and makes the output folder. One that is listed twice runs once.
    ///
    /// # Errors
    /// If there are none, a manifest is faulty, or the folder cannot be written.
    pub fn new(job: &dyn Job, cohort: &Cohort) -> Result<Self, Error> {
        let (method, arguments, forms) = (job.method(), job.arguments(), cohort.forms()?);
        let found = cohort.members(arguments["rr"] == true)?;
        let mut plan = Self {
            method,
            arguments,
            folder: absolute(&cohort.out)?,
            members: Vec::new(),
            tasks: Vec::new(),
        };
        let mut places: HashMap<String, usize> = HashMap::new();
        for member in found {
            let recording = absolute(&member.recording)?;
            let task = Task {
                method: method.to_owned(),
                arguments: member_arguments(job, &member)?,
                name: result_name(&recording),
                folder: plan.folder.clone(),
                forms: forms.clone(),
                recording,
            };
            let place = *places.entry(task.name.clone()).or_insert(plan.tasks.len());
            if place == plan.tasks.len() {
                plan.members.push(member);
                plan.tasks.push(task);
            } else if plan.tasks[place].arguments != task.arguments
                || plan.members[place].subject != member.subject
            {
                let recording = member.recording.display();
                return Err(Error::input(format!(
                    "{recording} is listed twice, with different details; list it once"
                )));
            }
        }
        plan.make_folders(cohort)?;
        Ok(plan)
    }

    fn make_folders(&self, cohort: &Cohort) -> Result<(), Error> {
        let make = |folder: PathBuf| {
            fs::create_dir_all(&folder)
                .map_err(|cause| Error::input(format!("cannot make {}: {cause}", folder.display())))
        };
        make(self.folder.clone())?;
        let recordings = self.tasks.iter().map(|task| &task.recording);
        let inputs: Vec<PathBuf> =
            recordings.chain(&cohort.inputs).chain(&cohort.manifest).cloned().collect();
        check_output(self.folder.join(SUMMARY), &inputs)?;
        [RESULTS, RECEIPTS].into_iter().try_for_each(|name| make(self.folder.join(name)))
    }

    /// One task per recording.
    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    /// Runs the tasks side by side and writes the summary. Setting `stop` ends those under way.
    ///
    /// # Errors
    /// If it is cancelled, or the summary cannot be written.
    pub fn run(&self, control: &mut Control, stop: &AtomicBool) -> Result<Summary, Error> {
        let threads_each = (control.thread_count() / self.tasks.len()).max(1);
        let stopped = || stop.load(Ordering::Relaxed);
        let statuses = control.map("recordings", self.tasks.len(), |index| {
            let watch = |_: evospec::Progress| {
                if stopped() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            let status = self.tasks[index]
                .run(&mut Control::default().threads(threads_each)?.on_progress(watch));
            if stopped() { Err(evospec::Error::Cancelled) } else { Ok(status) }
        })?;
        self.summarize(&statuses.into_iter().collect::<Result<Vec<Status>, _>>()?)
    }
}
