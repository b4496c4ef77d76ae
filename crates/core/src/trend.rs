//! Polynomial trends.

use crate::simd::dot;

/// Subtracts the least-squares polynomial of this `degree` in the sample index: 0 removes the
/// mean, 1 a line.
///
/// # Examples
/// ```
/// let mut parabola: Vec<f64> = (0..9).map(|t| f64::from(t * t)).collect();
/// evospec_core::trend::remove_polynomial(&mut parabola, 2);
/// assert!(parabola.iter().all(|rest| rest.abs() < 1e-12));
/// ```
pub fn remove_polynomial(values: &mut [f64], degree: usize) {
    let length = values.len() as f64;
    // Gram's polynomials are orthogonal on equally spaced points, so each goes on its own.
    let gram = |order: usize, index: usize| {
        let position = (2.0 * index as f64 + 1.0) / length - 1.0;
        let (mut previous, mut current) = (0.0, 1.0);
        for step in 0..order {
            let square = (step * step) as f64;
            let weight = square * (1.0 - square / (length * length)) / (4.0 * square - 1.0);
            (previous, current) = (current, position * current - weight * previous);
        }
        current
    };
    for order in (0..=degree).take(values.len()) {
        let basis: Vec<f64> = (0..values.len()).map(|index| gram(order, index)).collect();
        let coefficient = dot(&basis, values) / dot(&basis, &basis);
        for (value, term) in values.iter_mut().zip(&basis) {
            *value -= coefficient * term;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_residual_is_orthogonal_to_every_removed_power_and_not_to_the_next() {
        let mut values: Vec<f64> = (0..37).map(|t| (0.3 * f64::from(t)).sin()).collect();
        remove_polynomial(&mut values, 3);
        let moment = |power| -> f64 {
            values.iter().enumerate().map(|(t, v)| v * (t as f64 / 37.0).powi(power)).sum()
        };
        assert!((0..=3).all(|power| moment(power).abs() < 1e-12));
        assert!(moment(4).abs() > 1e-4);
    }
}
