//! Real heartbeats: the analysis of Table 7 with Figures 1 and 6, and how stable changes are.

use anyhow::Result;
use evospec::Control;
use evospec::io::read_heartbeats;
use evospec::report::{Report, Source};
use evospec::scaling::{Analysis, ChangePoint, Options, RrIntervals, analyze_heartbeats};
use evospec_plot::{Figure, Panel, Style};

use crate::reproduce::{Estimate, Row, Study};
use crate::shared;

/// The first is rest, half an hour of cycling and recovery.
const WORKOUTS: [&str; 3] = ["exercise_rri.hrm", "14121501.hrm", "run_10km_rr.csv"];

const OTHERS: [&str; 6] = [
    "nsr001.ecg",
    "chf201_rr_secs.txt",
    "healthy_000.txt",
    "a01.beats.txt",
    "2017_hrv.FIT",
    "run_intervals_rr.csv",
];

const SUBSTITUTE: &str = "The paper's marathons are not public, so these are other exercise \
    recordings, and no figure can be compared with a printed one.";

/// A change counts as found again if it stays within this many beats after each of these numbers
/// of leading beats is dropped.
const NEAR_BEATS: usize = 256;
const DROPPED: [usize; 3] = [5, 11, 22];

/// The evidence from which a change counts as clear.
const CLEAR_EVIDENCE: f64 = 1.5;

fn read(name: &str) -> Result<Option<Vec<f64>>> {
    let read = |path| Ok(read_heartbeats(path)?.intervals);
    shared(&format!("data/scaling/{name}")).map(read).transpose()
}

fn analyze(intervals: &[f64], options: &Options) -> Result<Analysis> {
    Ok(analyze_heartbeats(&RrIntervals::new(intervals)?, options, &mut Control::serial())?)
}

pub(super) fn run(study: &mut Study) -> Result<()> {
    let mut rows = Vec::new();
    for name in WORKOUTS {
        let Some(intervals) = read(name)? else { return Ok(()) };
        let mut once = Options::default();
        once.changes = Some(1);
        let (published, default) =
            (analyze(&intervals, &Options::paper())?, analyze(&intervals, &once)?);
        let cells = |analysis: &Analysis| {
            let ([first, second], beats) = ([0, 1].map(|j| &analysis.segments[j]), intervals.len());
            let share = analysis.change_points[0].beat.unwrap_or(0) as f64 / beats as f64;
            [share, first.hurst, second.hurst, first.fit.statistic, second.fit.statistic]
                .map(Estimate::exact)
        };
        let cells = cells(&published).into_iter().zip(cells(&default));
        for (quantity, (published, default)) in
            ["τ1", "H0", "H1", "T(0)", "T(1)"].into_iter().zip(cells)
        {
            rows.push(Row::new(name, quantity).paper(published).ours(default));
        }
        if name == WORKOUTS[0] {
            figures(study, &intervals, &published)?;
        }
    }
    let note = format!(
        "{SUBSTITUTE} Both procedures are told of one change. As published: 6 scales over periods \
         of 4 to 64 beats, so T passes at 5% below 9.49. The default fits periods of 2 to 32 beats, \
         so its H is another slope, and its T passes below 5.99."
    );
    study.table("table-7", "Table 7's analysis of exercise recordings", &note, rows)
}

fn figures(study: &mut Study, intervals: &[f64], published: &Analysis) -> Result<()> {
    let trace = &published.trace;
    let panel = |unit: &str, convert: fn(f64) -> f64| {
        let values: Vec<f64> = trace.values.iter().map(|&interval| convert(interval)).collect();
        Panel::new(format!("In {unit}")).labels("time (s)", unit).line(
            &trace.positions,
            &values,
            Style::data(),
        )
    };
    let panels =
        [panel("ms", |rr| 1000.0 * rr), panel("Hz", f64::recip), panel("bpm", |rr| 60.0 / rr)];
    study.figure(
        "figure-1",
        "Figure 1: heartbeats during cycling",
        SUBSTITUTE,
        Figure::new("").row(panels),
    )?;

    let mut whole = Options::paper();
    whole.changes = Some(0);
    let shares: Vec<f64> = (10..=90).map(|percent| f64::from(percent) / 100.0).collect();
    let sides = shares.iter().map(|share| {
        let (before, after) = intervals.split_at((share * intervals.len() as f64) as usize);
        Ok((analyze(before, &whole)?.segments[0].hurst, analyze(after, &whole)?.segments[0].hurst))
    });
    let (before, after): (Vec<f64>, Vec<f64>) = sides.collect::<Result<_>>()?;
    let panel = Panel::new("As published")
        .labels("τ1", "H")
        .line(&shares, &before, Style::series(0).label("before"))
        .line(&shares, &after, Style::series(1).label("after"));
    let title = "Figure 6: the local fractality on either side, as the change moves";
    study.figure("figure-6", title, SUBSTITUTE, Figure::new("").panel(panel))?;

    let report = Report::new(analyze(intervals, &Options::default())?, Source::default());
    study.report("exercise-default", "The cycling recording, by default", SUBSTITUTE, &report)
}

pub(super) fn stability(study: &mut Study) -> Result<()> {
    let mut changes: Vec<(bool, bool)> = Vec::new();
    for name in WORKOUTS.into_iter().chain(OTHERS) {
        let Some(intervals) = read(name)? else { return Ok(()) };
        let beats = |dropped: usize| -> Result<Vec<usize>> {
            let found = analyze(&intervals[dropped..], &Options::default())?.change_points;
            Ok(found.iter().filter_map(|change| Some(change.beat? + dropped)).collect())
        };
        let others = DROPPED.map(beats).into_iter().collect::<Result<Vec<_>>>()?;
        let judge = |change: &ChangePoint| {
            let is_near =
                |beat: &usize| change.beat.is_some_and(|own| own.abs_diff(*beat) <= NEAR_BEATS);
            (
                change.evidence >= Some(CLEAR_EVIDENCE),
                !others.iter().all(|found| found.iter().any(is_near)),
            )
        };
        changes.extend(analyze(&intervals, &Options::default())?.change_points.iter().map(judge));
    }
    let row = |setting: String, only_clear: bool| {
        let counted = changes.iter().filter(|(clear, _)| *clear || !only_clear);
        Row::new(setting, "share that moves or vanishes").ours(Estimate::rate(counted.map(|c| c.1)))
    };
    let rows = vec![
        row("all changes".into(), false),
        row(format!("evidence from {CLEAR_EVIDENCE}"), true),
    ];
    let note = format!(
        "Nine heartbeat recordings, each analysed again without its first {DROPPED:?} beats. A \
         change moves if one of these has none within {NEAR_BEATS} beats. `runs` counts changes."
    );
    study.table("stability", "Changes when a few beats are dropped", &note, rows)
}
