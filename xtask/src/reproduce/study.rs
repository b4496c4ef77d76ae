//! What one part of a reproduction works with: seeded runs in, tables and figures out.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use evospec::Control;
use evospec::io::{encode_csv, write_atomic};
use evospec::report::{Report, format_table};
use evospec_plot::Figure;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::cache::{Cache, digest};
use super::index::Item;
use super::{Arguments, Row, row};

/// Batches of runs grow until they take this long: about the most that an interruption loses.
const BATCH_TIME: Duration = Duration::from_secs(10);

/// One part of a reproduction in progress.
pub(crate) struct Study {
    /// Whether `--quick` was given.
    pub(crate) quick: bool,
    /// For a single long analysis; [`Study::simulate`] already runs in parallel.
    pub(crate) control: Control<'static>,
    method: &'static str,
    folder: PathBuf,
    cache: Cache,
    items: Vec<Item>,
}

impl Study {
    pub(super) fn new(
        method: &'static str,
        folder: PathBuf,
        arguments: &Arguments,
    ) -> Result<Self> {
        let control = match arguments.threads {
            Some(threads) => Control::default().threads(threads)?,
            None => Control::default(),
        };
        let cache = Cache::open(folder.join("runs"), method, arguments.keep_runs)?;
        Ok(Self { quick: arguments.quick, control, method, folder, cache, items: Vec::new() })
    }

    /// The `full` number of runs, or the `quick` one.
    pub(crate) fn runs(&self, full: usize, quick: usize) -> usize {
        if self.quick { quick } else { full }
    }

    /// Calls `run` once per run, in parallel, with a seed that `key` and the run's number decide.
    ///
    /// The results are stored under `key`, which must name every setting; they must be small and
    /// hold no NaN. Inside `run`, analyse with `Control::serial()`.
    pub(crate) fn simulate<T: Serialize + DeserializeOwned + Send>(
        &mut self,
        key: &str,
        runs: usize,
        run: impl Fn(u64) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let mut results: Vec<T> = self.cache.load(key);
        results.truncate(runs);
        let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, {eta} left")?;
        let title = format!("{}: {key}", self.method);
        let bar = ProgressBar::new(runs as u64).with_style(style).with_message(title.clone());
        if bar.is_hidden() && results.len() < runs {
            eprintln!("{title}: {} of {runs} runs to do", runs - results.len());
        }
        // 32 bits, so that a seed can be typed, and plus any run's number cannot overflow.
        let first_seed = digest(key.as_bytes()) >> 32;
        let mut batch = self.control.thread_count();
        while results.len() < runs {
            let (done, started) = (results.len(), Instant::now());
            bar.set_position(done as u64);
            let fresh = self.control.map(key, batch.min(runs - done), |index| {
                let seed = first_seed + (done + index) as u64;
                run(seed).with_context(|| format!("{key}, seed {seed}")).inspect(|_| bar.inc(1))
            })?;
            results.extend(fresh.into_iter().collect::<Result<Vec<T>>>()?);
            self.cache.store(key, &results)?;
            if 4 * started.elapsed() < BATCH_TIME {
                batch *= 4;
            }
        }
        bar.finish_and_clear();
        Ok(results)
    }

    /// Adds a table as `name`.csv. The `note` says how it was made and what the tolerance is.
    pub(crate) fn table(
        &mut self,
        name: &str,
        title: &str,
        note: &str,
        rows: Vec<Row>,
    ) -> Result<()> {
        let table = row::table(&rows);
        println!("{}: {title}\n{}", self.method, format_table(&table, usize::MAX));
        self.write(&format!("{name}.csv"), &encode_csv(&table))?;
        self.items.push(Item {
            name: name.into(),
            title: title.into(),
            note: note.into(),
            rows: Some(rows),
        });
        Ok(())
    }

    /// Adds a figure as `name`.svg and .png. If it is drawn on other data than the paper's, the
    /// `note` must say so.
    pub(crate) fn figure(
        &mut self,
        name: &str,
        title: &str,
        note: &str,
        figure: Figure,
    ) -> Result<()> {
        let figure = figure.titled(title);
        self.picture(name, title, note, &figure.to_svg()?, &figure.to_png()?)
    }

    /// Adds the plot of a result as a figure.
    pub(crate) fn report(
        &mut self,
        name: &str,
        title: &str,
        note: &str,
        report: &Report,
    ) -> Result<()> {
        self.picture(name, title, note, &report.to_svg()?, &report.to_png()?)
    }

    fn picture(
        &mut self,
        name: &str,
        title: &str,
        note: &str,
        svg: &str,
        png: &[u8],
    ) -> Result<()> {
        self.write(&format!("{name}.svg"), svg.as_bytes())?;
        self.write(&format!("{name}.png"), png)?;
        self.items.push(Item {
            name: name.into(),
            title: title.into(),
            note: note.into(),
            rows: None,
        });
        Ok(())
    }

    fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        Ok(write_atomic(self.folder.join(name), bytes, &[])?)
    }

    /// Stores what this part made, for the index.
    pub(super) fn finish(self, part: &str) -> Result<()> {
        self.write(&format!("{part}.json"), &serde_json::to_vec(&self.items)?)
    }
}
