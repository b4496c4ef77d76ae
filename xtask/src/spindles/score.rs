//! By-event agreement between two lists of spans.

use std::iter::Sum;

use evospec::spindles::Event;

/// The start and end of an event, in seconds.
pub(super) type Span = [f64; 2];

/// The least intersection over union of a match, less an allowance for rounded times.
const LEAST_OVERLAP: f64 = 0.2 - 1e-9;

pub(super) fn span(event: &Event) -> Span {
    [event.onset, event.onset + event.duration]
}

/// Matches, detected events and reference events. Recordings are pooled by summing.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Counts {
    matched: usize,
    detected: usize,
    reference: usize,
}

impl Counts {
    pub(super) fn new(detected: &[Span], reference: &[Span]) -> Self {
        let matched = matches(detected, reference).len();
        Self { matched, detected: detected.len(), reference: reference.len() }
    }

    pub(super) fn precision(self) -> f64 {
        self.matched as f64 / self.detected as f64
    }

    pub(super) fn recall(self) -> f64 {
        self.matched as f64 / self.reference as f64
    }

    pub(super) fn f1(self) -> f64 {
        2.0 * self.matched as f64 / (self.detected + self.reference) as f64
    }
}

impl Sum for Counts {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |a, b| Self {
            matched: a.matched + b.matched,
            detected: a.detected + b.detected,
            reference: a.reference + b.reference,
        })
    }
}

/// Pairs of indices, matched one to one, the highest intersection over union first.
pub(super) fn matches(detected: &[Span], reference: &[Span]) -> Vec<[usize; 2]> {
    let mut pairs = Vec::new();
    for (i, a) in detected.iter().enumerate() {
        for (j, b) in reference.iter().enumerate().filter(|(_, b)| b[0] < a[1] && a[0] < b[1]) {
            let overlap = (a[1].min(b[1]) - a[0].max(b[0])) / (a[1].max(b[1]) - a[0].min(b[0]));
            pairs.extend((overlap >= LEAST_OVERLAP).then_some((overlap, [i, j])));
        }
    }
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut matched: Vec<[usize; 2]> = Vec::new();
    for (_, [i, j]) in pairs {
        if matched.iter().all(|other| other[0] != i && other[1] != j) {
            matched.push([i, j]);
        }
    }
    matched
}

/// The `spans` by onset, with those that overlap fused.
pub(super) fn union(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_by(|a, b| a[0].total_cmp(&b[0]));
    spans.dedup_by(|next, last| {
        let overlaps = next[0] < last[1];
        if overlaps {
            last[1] = last[1].max(next[1]);
        }
        overlaps
    });
    spans
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_event_matches_once_and_only_with_enough_overlap() {
        let reference = union(vec![[5.0, 6.0], [0.0, 1.0], [0.5, 2.0], [9.0, 10.0]]);
        assert_eq!(reference, [[0.0, 2.0], [5.0, 6.0], [9.0, 10.0]]);
        let detected = [[0.0, 0.5], [1.0, 2.0], [5.8, 7.0], [9.0, 9.2]];
        assert_eq!(matches(&detected, &reference), [[1, 0], [3, 2]]);
        assert_eq!(Counts::new(&detected, &reference).f1(), 4.0 / 7.0);
    }
}
