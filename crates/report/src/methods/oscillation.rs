//! Shows a result of `oscillation`.

use evospec_core::{Annotation, Column, Table, Warning};
use evospec_oscillation::{Analysis, Oscillation, Segment};
use evospec_plot::{Figure, Panel, Style};
use serde::Serialize;

use crate::Source;
use crate::number::{counted, significant};
use crate::present::{Present, Section, View};
use crate::report::Opener;

pub(super) const OPENER: &[Opener] = &[Opener::of::<Analysis>()];

/// The strongest so many oscillations are named in the finding, and get a panel each.
const MOST_SHOWN: usize = 4;

impl Present for Analysis {
    const METHOD: &'static str = "oscillation";
    const TITLE: &'static str = "Oscillations";
    const PAPER: &'static str = "Zhou, Guo and Wu, \"Frequency Detection and Change Point Estimation for Time Series of Complex Oscillation\"";
    const SUMMARY: &'static str = "oscillations";

    fn options(&self) -> &impl Serialize {
        &self.options
    }

    fn warnings(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

impl View for Analysis {
    fn finding(&self, source: &Source) -> String {
        let [low, high] = self.options.band.unwrap_or_default().map(|edge| significant(edge, 4));
        let (unit, alpha) = (source.frequency_unit(), self.options.alpha);
        let count = counted(self.oscillations.len(), "oscillation");
        let describe = |found: &Oscillation| {
            let changes = counted(found.change_points.len(), "change point");
            format!("{} with {changes}", name(found, source))
        };
        let mut list: Vec<String> =
            self.oscillations.iter().take(MOST_SHOWN).map(describe).collect();
        if self.oscillations.len() > MOST_SHOWN {
            list.push("and weaker ones".to_owned());
        }
        let colon = if list.is_empty() { "" } else { ": " };
        format!(
            "Found {count} from {low} to {high} {unit} at level {alpha}{colon}{}.",
            list.join("; ")
        )
    }

    fn tables(&self, source: &Source) -> Vec<Section> {
        vec![
            Section::new("segments", "Segments between change points", segments(self, source)),
            Section::new("oscillations", "Oscillations", oscillations(self, source)),
        ]
    }

    fn figure(&self, source: &Source) -> Figure {
        let first = Figure::new("").panel(signal(self, source)).panel(periodogram(self, source));
        let shown = 0..self.oscillations.len().min(MOST_SHOWN);
        shown.fold(first, |figure, index| figure.panel(course(self, index, source)))
    }

    fn events(&self) -> Option<Vec<Annotation>> {
        let active =
            self.oscillations.iter().flat_map(|found| &found.segments).filter(|s| s.active);
        let event = |segment: &Segment| {
            let text = format!("oscillation {}", significant(segment.frequency, 4));
            Annotation::new(segment.start, segment.end - segment.start, text)
        };
        let mut events: Vec<Annotation> = active.map(event).collect();
        events.sort_by(|a, b| a.onset.total_cmp(&b.onset));
        Some(events)
    }
}

fn name(found: &Oscillation, source: &Source) -> String {
    format!("{} {}", significant(found.frequency, 4), source.frequency_unit())
}

fn number_column() -> Column {
    Column::new("oscillation", "", "number of the oscillation, from 1 for the strongest")
}

fn segments(analysis: &Analysis, source: &Source) -> Table {
    let mut table = Table::new([
        Column::new("onset", source.time_unit(), "start of the segment"),
        Column::new("duration", source.time_unit(), "length of the segment"),
        Column::new("end", source.time_unit(), "end of the segment"),
        number_column(),
        Column::new("state", "", "whether the oscillation is on or off"),
        Column::new("frequency", source.frequency_unit(), "frequency of the fitted sinusoid"),
        Column::new("amplitude", &source.unit, "half its distance from trough to peak"),
        Column::new("p_value", "", "p-value of the change at the onset"),
    ]);
    for (index, found) in analysis.oscillations.iter().enumerate() {
        let changes = found.change_points.iter().map(|change| Some(change.p_value));
        for (segment, p_value) in found.segments.iter().zip([None].into_iter().chain(changes)) {
            table.push([
                segment.start.into(),
                (segment.end - segment.start).into(),
                segment.end.into(),
                (index + 1).into(),
                if segment.active { "on" } else { "off" }.into(),
                segment.frequency.into(),
                segment.amplitude.into(),
                p_value.into(),
            ]);
        }
    }
    table
}

fn oscillations(analysis: &Analysis, source: &Source) -> Table {
    let mut table = Table::new([
        number_column(),
        Column::new("frequency", source.frequency_unit(), "frequency of the oscillation"),
        Column::new("p_value", "", "p-value against there being no further oscillation"),
        Column::new("change_points", "", "number of changes in amplitude or phase"),
        Column::new(
            "resolution",
            source.frequency_unit(),
            "no other frequency was sought this close",
        ),
    ]);
    for (index, found) in analysis.oscillations.iter().enumerate() {
        table.push([
            (index + 1).into(),
            found.frequency.into(),
            found.p_value.into(),
            found.change_points.len().into(),
            found.resolution.into(),
        ]);
    }
    table
}

/// A panel over the time of the whole signal.
fn over_time(title: String, quantity: &str, analysis: &Analysis, source: &Source) -> Panel {
    let panel = Panel::new(title).labels(source.time_label(), source.value_label(quantity));
    match analysis.signal.positions[..] {
        [first, .., last] => panel.x_range(first, last),
        _ => panel,
    }
}

fn signal(analysis: &Analysis, source: &Source) -> Panel {
    let mut panel = over_time("Signal".to_owned(), "value", analysis, source);
    for (index, found) in analysis.oscillations.iter().enumerate().take(MOST_SHOWN) {
        // Shading a steady oscillation would only tint the whole panel.
        for segment in found.segments.iter().filter(|s| s.active && !found.change_points.is_empty())
        {
            let style = Style::series(index).label(format!("{} on", name(found, source)));
            panel = panel.x_span(segment.start, segment.end, style);
        }
    }
    panel.line(&analysis.signal.positions, &analysis.signal.values, Style::data())
}

fn periodogram(analysis: &Analysis, source: &Source) -> Panel {
    let (title, label) = match analysis.options.paper {
        true => ("Progressive periodogram", source.value_label("height")),
        false => ("Progressive periodogram of the whitened signal", "height".to_owned()),
    };
    let mut panel = Panel::new(title).labels(source.frequency_label(), label);
    if let Some([low, high]) = analysis.options.band {
        panel = panel.x_range(low, high);
    }
    for (index, found) in analysis.oscillations.iter().enumerate() {
        let style = match index {
            ..MOST_SHOWN => Style::series(index).label(name(found, source)),
            _ => Style::muted(),
        };
        panel = panel.vertical(found.frequency, style.dashed());
    }
    if let Some(height) = analysis.critical_value {
        panel = panel.horizontal(height, Style::muted().dashed().label("first critical value"));
    }
    panel.line(&analysis.periodogram.positions, &analysis.periodogram.values, Style::data())
}

/// One oscillation's amplitude over time, with its change points.
fn course(analysis: &Analysis, index: usize, source: &Source) -> Panel {
    let found = &analysis.oscillations[index];
    let title = format!("Amplitude at {}", name(found, source));
    let mut panel = over_time(title, "amplitude", analysis, source);
    if let Some(envelope) = analysis.envelopes.get(index) {
        panel = panel.line(&envelope.positions, &envelope.values, Style::muted().label("local"));
    }
    for change in &found.change_points {
        panel =
            panel.vertical(change.time, Style::accent().width(1.0).dashed().label("change point"));
    }
    let starts = found.segments.iter().map(|segment| segment.start);
    let edges: Vec<f64> = starts.chain(found.segments.last().map(|last| last.end)).collect();
    let levels: Vec<f64> = found.segments.iter().map(|segment| segment.amplitude).collect();
    let zero = Style::muted().width(0.4);
    panel.horizontal(0.0, zero).steps(&edges, &levels, Style::series(index).label("segments"))
}
