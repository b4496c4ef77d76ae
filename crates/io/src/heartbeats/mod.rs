//! The intervals between heartbeats.

mod fit;
mod list;
mod polar;

use std::path::{Path, PathBuf};

use evospec_core::Warning;

use crate::error::{Result, refuse};
use crate::formats::{self, Kind, wfdb};
use crate::{ReadOptions, Recording, disk, text};

/// WFDB's symbols for a beat. The others mark rhythms, noise and waves.
const BEATS: &str = "NLRBAaJSVrFejnE/fQ?";

/// Beats that start in the sinus node, with or without a bundle branch block.
const NORMAL_BEATS: &str = "NLRB";

/// The intervals between successive heartbeats, as recorded: none is corrected or removed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Heartbeats {
    /// In seconds, all positive. Their running sum from `start` gives the beats' times.
    pub intervals: Vec<f64>,
    /// The time of the first beat in seconds; 0 for a list of intervals.
    pub start: f64,
    /// For each interval, whether both its beats are labelled normal; `None` without labels.
    pub normal: Option<Vec<bool>>,
    /// The unit that the source used: `s` or `ms`.
    pub unit: &'static str,
    /// The files that were read.
    pub files: Vec<PathBuf>,
    /// What was odd about the file, and how it was read.
    pub warnings: Vec<Warning>,
}

/// Reads heartbeats from a list of intervals or of beat times (text or `.npy`), WFDB annotations,
/// a Polar `.hrm` file or a FIT file. Lists are read as by [`Heartbeats::from_values`].
///
/// In a table, the column is the one whose name starts with `rr`, `nn` or `ibi`, else the last.
///
/// # Errors
/// If the file cannot be read, holds no beat-to-beat data, or its unit is ambiguous.
pub fn read_heartbeats(path: impl AsRef<Path>) -> Result<Heartbeats> {
    let path = path.as_ref();
    let mut beats = read(path).map_err(|error| error.in_file(path))?;
    beats.files.retain(|file| file != path);
    beats.files.insert(0, path.to_owned());
    Ok(beats)
}

/// Whether the file is of a kind that holds heartbeats and no signal: `.hrm`, FIT or WFDB annotations.
pub fn is_heartbeat_file(path: impl AsRef<Path>) -> bool {
    matches!(Kind::of(path.as_ref()), Ok(Kind::Fit | Kind::Polar | Kind::WfdbAnnotations))
}

fn read(path: &Path) -> Result<Heartbeats> {
    match Kind::of(path)? {
        Kind::Text => list::from_table(&text::read_list(path)?),
        Kind::Polar => polar::parse(&text::read_list(path)?),
        Kind::Fit => fit::read(path),
        Kind::WfdbAnnotations => from_annotations(path),
        Kind::Wfdb(header) => match disk::with_ending(&header, "atr") {
            Some(labels) => from_annotations(&labels),
            None => refuse!(
                "the record has no .atr file; give the annotation file that holds its beats"
            ),
        },
        Kind::Npy => {
            let array = Recording::open(path, &ReadOptions::default())?;
            let last = array.channels().len() - 1;
            Heartbeats::from_values(&array.read(last, 0..array.channels()[last].samples)?)
        }
        Kind::Edf | Kind::BrainVision(_) => {
            refuse!("this is a sampled signal, not a list of heartbeats; detect the beats first")
        }
        Kind::Unsupported => Err(formats::unsupported(
            path,
            "lists of intervals, .hrm, FIT, and WFDB annotations beside their .hea",
        )),
    }
}

fn from_annotations(path: &Path) -> Result<Heartbeats> {
    let (marks, header) = wfdb::read_marks(path)?;
    let beats = marks.annotations.iter().filter_map(|(mark, symbol)| {
        symbol
            .filter(|&symbol| BEATS.contains(symbol))
            .map(|symbol| (mark.onset, NORMAL_BEATS.contains(symbol)))
    });
    let mut found = Heartbeats::from_beats(beats.collect())?;
    found.warnings.extend(marks.warning);
    found.files = header.into_iter().chain([path.to_owned()]).collect();
    Ok(found)
}

impl Heartbeats {
    /// Reads a list of numbers as intervals: in ms if their median is above 10, else in seconds.
    /// Values that only increase are beat times in seconds, if their steps are plausible as such.
    ///
    /// # Errors
    /// If an interval is not positive, or the values are implausible in either unit.
    pub fn from_values(values: &[f64]) -> Result<Self> {
        list::interpret(values, None, |index| format!("value {}", index + 1))
    }

    /// `intervals` are in seconds.
    fn new(intervals: Vec<f64>, unit: &'static str) -> Result<Self> {
        if intervals.is_empty() {
            refuse!("there are no intervals between heartbeats");
        }
        if !intervals.iter().sum::<f64>().is_finite()
            || intervals.iter().any(|&interval| interval <= 0.0)
        {
            refuse!("the heartbeats are out of order, or their times are too extreme");
        }
        Ok(Self {
            intervals,
            start: 0.0,
            normal: None,
            unit,
            files: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// From each beat's time and whether it is normal.
    fn from_beats(mut beats: Vec<(f64, bool)>) -> Result<Self> {
        let marked = beats.len();
        beats.dedup_by_key(|(time, _)| *time);
        let mut found =
            Self::new(beats.windows(2).map(|pair| pair[1].0 - pair[0].0).collect(), "s")?;
        found.start = beats[0].0;
        found.normal = Some(beats.windows(2).map(|pair| pair[0].1 && pair[1].1).collect());
        if beats.len() < marked {
            let message = format!(
                "{} beats repeat the time of the one before and are skipped",
                marked - beats.len()
            );
            found.warnings.push(Warning::new("repeated_beats", message));
        }
        Ok(found)
    }
}
