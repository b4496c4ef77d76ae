//! The changes that minimise a contrast, for a given number of them: the paper's equation (10).

use std::ops::Range;

use evospec_core::{Control, Error};

/// One change is tried at a thousand places. Several need every pair of places, so they get fewer.
const PLACES_FOR_ONE: usize = 1000;
const PLACES_FOR_SEVERAL: usize = 200;

/// The paper sets no least segment, but its contrast needs coefficients at every scale. A segment
/// has at least a tenth of the series, or half its equal share if that is less.
fn spans(changes: usize) -> usize {
    if changes == 0 { 1 } else { (2 * (changes + 1)).max(10) }
}

/// The samples that every segment has at least.
pub(super) fn least_segment(samples: usize, changes: usize) -> usize {
    samples / spans(changes)
}

/// The samples that a series needs for every segment to have `least`.
pub(super) fn samples_needed(least: usize, changes: usize) -> usize {
    least.saturating_mul(spans(changes))
}

/// The edges of the segments with the least total `cost`, by dynamic programming over a grid.
/// A stretch without a cost is no segment; `None` if every partition has such a stretch.
pub(super) fn minimise(
    samples: usize,
    changes: usize,
    cost: impl Fn(Range<usize>) -> Option<f64> + Sync,
    control: &mut Control<'_>,
) -> Result<Option<Vec<usize>>, Error> {
    let spans = spans(changes);
    let least =
        if changes == 1 { PLACES_FOR_ONE } else { PLACES_FOR_SEVERAL }.div_ceil(spans).max(2);
    let places = least * spans;
    let sample = |place: usize| place * samples / places;
    let costs_until = |end: usize| {
        let is_needed = |start: usize| match (start == 0, end == places) {
            (true, true) => changes == 0,
            (false, false) => changes > 1,
            _ => changes > 0,
        };
        let starts = (0..(end + 1).saturating_sub(least)).filter(|&start| is_needed(start));
        starts.filter_map(|start| Some((start, cost(sample(start)..sample(end))?))).collect()
    };
    let costs: Vec<Vec<(usize, f64)>> = control.map("contrast", places + 1, costs_until)?;

    let mut totals = vec![f64::INFINITY; places + 1];
    totals[0] = 0.0;
    let mut starts: Vec<Vec<usize>> = Vec::new();
    for _ in 0..=changes {
        let best = |costs: &Vec<(usize, f64)>| {
            let sums = costs.iter().map(|&(start, cost)| (totals[start] + cost, start));
            sums.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((f64::INFINITY, 0))
        };
        let layer;
        (totals, layer) = costs.iter().map(best).unzip();
        starts.push(layer);
    }
    let mut edges = vec![places];
    starts.iter().rev().for_each(|layer| edges.push(layer[edges[edges.len() - 1]]));
    Ok(totals[places].is_finite().then(|| edges.into_iter().rev().map(sample).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_changes_equal_the_best_of_all_pairs() {
        let cost = |part: Range<usize>| ((part.start * 31 + part.end * part.end) as f64).sin();
        let total = |&(a, b): &(usize, usize)| cost(0..a) + cost(a..b) + cost(b..200);
        let pairs = (20..=160).flat_map(|a| (a + 20..=180).map(move |b| (a, b)));
        let (first, second) = pairs.min_by(|a, b| total(a).total_cmp(&total(b))).unwrap();
        let found = minimise(200, 2, |part| Some(cost(part)), &mut Control::serial());
        assert_eq!(found, Ok(Some(vec![0, first, second, 200])));
    }
}
