//! Shows a result of `spindles`.

mod figure;

use evospec_core::{Annotation, Column, Stage, Table, Warning};
use evospec_plot::Figure;
use evospec_spindles::{Analysis, Summary};
use serde::Serialize;

use crate::Source;
use crate::number::{counted, significant};
use crate::present::{Present, Section, View};
use crate::report::Opener;

pub(super) const OPENER: &[Opener] = &[Opener::of::<Analysis>()];

/// The text of an annotation, and BIDS's `trial_type`.
const EVENT_TYPE: &str = "spindle";

impl Present for Analysis {
    const METHOD: &'static str = "spindles";
    const TITLE: &'static str = "Sleep spindles";
    const PAPER: &'static str = "Zhou, Guo and Wu, \"Frequency Detection and Change Point \
                                 Estimation for Time Series of Complex Oscillation\"";
    const SUMMARY: &'static str = "summary";

    fn options(&self) -> &impl Serialize {
        &self.options
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

impl View for Analysis {
    fn finding(&self, _: &Source) -> String {
        let totals: Vec<&Summary> = self.summary.iter().filter(|row| row.stage.is_none()).collect();
        let minutes: f64 = totals.iter().map(|row| row.minutes).sum();
        let mut searched =
            format!("{} minutes", significant(minutes / totals.len().max(1) as f64, 3));
        if let Some(stages) = &self.options.stages {
            let labels: Vec<&str> = stages.iter().map(|stage| stage.label()).collect();
            searched += &format!(" of {}", labels.join(", "));
        }
        let mut each = "";
        if totals.len() > 1 {
            searched += &format!(" on {} channels", totals.len());
            each = " and channel";
        }
        let found = format!("Found {} in {searched}", counted(self.events.len(), "spindle"));
        let count = self.events.len() as f64;
        let detail = match self.events.len() {
            0 => String::new(),
            _ => format!(
                ": {} per minute{each}, at {} Hz on average",
                significant(count / minutes, 3),
                significant(
                    self.events.iter().map(|event| event.frequency).sum::<f64>() / count,
                    3
                ),
            ),
        };
        let setting = match (self.options.false_rate, self.options.paper) {
            (Some(rate), _) => format!(" Noise would give up to {rate} per hour and channel."),
            (None, false) => " The setting is to agree with experts.".to_owned(),
            (None, true) => String::new(),
        };
        format!("{found}{detail}.{setting}")
    }

    fn tables(&self, source: &Source) -> Vec<Section> {
        /// A terminal lists no more events than this; a night's are for files.
        const FEW_EVENTS: usize = 10;
        let events = Section::new("events", "Spindles", events(self, &source.unit));
        vec![
            if self.events.len() > FEW_EVENTS { events.detail() } else { events },
            Section::new("summary", "Summary per channel and stage", summary(self, &source.unit)),
            Section::new("skipped", "Skipped spans", skipped(self)).detail(),
        ]
    }

    fn figure(&self, _: &Source) -> Figure {
        figure::figure(self)
    }

    fn events(&self) -> Option<Vec<Annotation>> {
        let annotations = self.events.iter().map(|event| {
            Annotation::new(event.onset, event.duration, EVENT_TYPE).with_channel(&event.channel)
        });
        Some(annotations.collect())
    }
}

fn events(analysis: &Analysis, unit: &str) -> Table {
    let chance = match analysis.options.paper {
        true => "p-value of the first stage in the event's window",
        false => "chance that 30 s of noise hold so strong a burst",
    };
    let mut table = Table::new([
        Column::new("onset", "s", "start of the event"),
        Column::new("duration", "s", "length of the event"),
        Column::new("trial_type", "", "spindle, or prolonged_spindle if it lasts over 3 s"),
        Column::new("channel", "", "channel that holds the event"),
        Column::new("stage", "", "sleep stage at the event's middle"),
        Column::new("frequency", "Hz", "frequency of the oscillation"),
        Column::new("amplitude", unit, "amplitude of the fitted sinusoid: half of peak to peak"),
        Column::new("p_value", "", chance),
        Column::new("prominence", "", "how far the event stands out from noise and slower waves"),
    ]);
    for event in &analysis.events {
        table.push([
            event.onset.into(),
            event.duration.into(),
            if event.prolonged { "prolonged_spindle" } else { EVENT_TYPE }.into(),
            event.channel.as_str().into(),
            event.stage.map(Stage::label).into(),
            event.frequency.into(),
            event.amplitude.into(),
            event.p_value.into(),
            event.prominence.into(),
        ]);
    }
    table
}

fn summary(analysis: &Analysis, unit: &str) -> Table {
    let split = analysis.options.fast_from;
    let mut table = Table::new([
        Column::new("channel", "", "channel"),
        Column::new("stage", "", "sleep stage, or all that was searched"),
        Column::new("minutes", "", "time searched, without skipped spans"),
        Column::new("count", "", "number of spindles"),
        Column::new("density", "1/min", "spindles per minute searched"),
        Column::new("duration", "s", "mean duration"),
        Column::new("frequency", "Hz", "mean frequency"),
        Column::new("amplitude", unit, "mean amplitude: half of peak to peak"),
        Column::new("slow", "", &format!("number of spindles below {split} Hz")),
        Column::new("fast", "", &format!("number of spindles from {split} Hz up")),
    ]);
    for row in &analysis.summary {
        table.push([
            row.channel.as_str().into(),
            row.stage.map_or("all", Stage::label).into(),
            row.minutes.into(),
            row.count.into(),
            row.density.into(),
            row.duration.into(),
            row.frequency.into(),
            row.amplitude.into(),
            row.slow.into(),
            row.fast.into(),
        ]);
    }
    table
}

fn skipped(analysis: &Analysis) -> Table {
    let mut table = Table::new([
        Column::new("onset", "s", "start of the span"),
        Column::new("duration", "s", "length of the span"),
        Column::new("channel", "", "channel that was not searched there"),
        Column::new("fault", "", "gap, missing, flat or clipped"),
    ]);
    for span in &analysis.skipped {
        let (channel, fault) = (span.channel.as_str(), span.fault.label());
        table.push([span.onset.into(), span.duration.into(), channel.into(), fault.into()]);
    }
    table
}
