//! The multiscale search (Algorithm 1).

use super::bootstrap::Tested;

/// The discrepancy at the candidates of one scale, which start at bin `scale`.
#[derive(Clone)]
pub(super) struct Curve {
    pub(super) scale: usize,
    pub(super) tests: Vec<Tested>,
}

/// A partition point, with the scale that found it.
pub(super) struct Point {
    pub(super) bin: usize,
    pub(super) scale: usize,
    pub(super) test: Tested,
}

/// The partition points, ascending. `curves` go from the narrowest scale to the widest.
///
/// The paper names no threshold. The authors' program divides `alpha` by the candidates left at the
/// start of each scale, visits all of them, and spares the lowest bin of a new point's
/// neighbourhood. `as_printed` keeps that threshold and otherwise follows the text.
pub(super) fn find(curves: &[Curve], alpha: f64, as_printed: bool) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for &Curve { scale, ref tests } in curves {
        let is_free = |bin: &usize| points.iter().all(|point| point.bin.abs_diff(*bin) > scale);
        let mut left: Vec<usize> = (scale..scale + tests.len()).filter(is_free).collect();
        let threshold = alpha / left.len().max(1) as f64;
        left.sort_by(|a, b| tests[a - scale].value.total_cmp(&tests[b - scale].value));
        while let Some(bin) = left.pop() {
            let test = tests[bin - scale];
            if test.p_value < threshold {
                let struck = bin - scale + usize::from(!as_printed)..=bin + scale;
                left.retain(|other| !struck.contains(other));
                points.push(Point { bin, scale, test });
            } else if as_printed {
                break;
            }
        }
    }
    points.sort_by_key(|point| point.bin);
    points
}
