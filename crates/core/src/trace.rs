//! A series reduced for drawing.

use serde::{Deserialize, Serialize};

/// About twice the pixel width of a plot, so that the reduction cannot be seen.
const MOST_POINTS: usize = 2000;

/// A series reduced to at most 2000 of its points, so that a stored result can be drawn again
/// without the recording.
///
/// A longer series is cut into equal runs, and each keeps its lowest and its highest sample.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trace {
    /// Where the kept points lie on the horizontal axis, usually in seconds.
    pub positions: Vec<f64>,
    /// Their values.
    pub values: Vec<f64>,
}

impl Trace {
    /// Reduces finite `values`; `position` maps an index to the horizontal axis.
    pub fn new(values: &[f64], position: impl Fn(usize) -> f64) -> Self {
        let run_length = match values.len() {
            0..=MOST_POINTS => 1,
            length => length.div_ceil(MOST_POINTS / 2),
        };
        let mut kept = Vec::new();
        for (index, run) in values.chunks(run_length).enumerate() {
            let (mut lowest, mut highest) = ((0, run[0]), (0, run[0]));
            for (offset, &value) in run.iter().enumerate() {
                if value < lowest.1 {
                    lowest = (offset, value);
                } else if value > highest.1 {
                    highest = (offset, value);
                }
            }
            let offsets = [lowest.0.min(highest.0), lowest.0.max(highest.0)];
            kept.extend(offsets.map(|offset| index * run_length + offset));
        }
        kept.dedup();
        Self {
            positions: kept.iter().map(|&index| position(index)).collect(),
            values: kept.iter().map(|&index| values[index]).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_series_is_kept_whole_and_a_long_one_keeps_its_spike() {
        assert_eq!(Trace::new(&[3.0, 1.0, 2.0], |i| i as f64).values, [3.0, 1.0, 2.0]);
        let mut long: Vec<f64> = (0..100_003).map(|i| (i as f64).sin()).collect();
        long[77_777] = 50.0;
        let trace = Trace::new(&long, |i| i as f64);
        assert!(trace.values.len() <= MOST_POINTS);
        let spike = trace.values.iter().position(|&v| v == 50.0).unwrap();
        assert_eq!(trace.positions[spike], 77_777.0);
    }
}
