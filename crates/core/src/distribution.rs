//! Tails and quantiles of the distributions that tests and intervals use.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ChiSquared, ContinuousCDF, Normal, StudentsT};

/// P(Z > `value`) for a standard normal Z, accurate far into the tail.
pub fn normal_tail(value: f64) -> f64 {
    0.5 * libm::erfc(value / SQRT_2)
}

/// The standard normal quantile; NaN unless `probability` is from 0 to 1.
pub fn normal_quantile(probability: f64) -> f64 {
    quantile(Some(Normal::standard()), probability)
}

/// The half-width, in standard errors, of a two-sided normal interval that misses at rate `alpha`.
pub fn normal_half_width(alpha: f64) -> f64 {
    -normal_quantile(alpha / 2.0)
}

/// P(X > `value`) for a chi-square X; NaN unless `freedom` is positive and `value` a number.
pub fn chi_square_tail(value: f64, freedom: f64) -> f64 {
    match ChiSquared::new(freedom) {
        Ok(law) if !value.is_nan() => law.sf(value),
        _ => f64::NAN,
    }
}

/// P(T > `value`) for Student's T; NaN unless `freedom` is positive and `value` a number.
pub fn student_tail(value: f64, freedom: f64) -> f64 {
    match StudentsT::new(0.0, 1.0, freedom) {
        Ok(law) if !value.is_nan() => law.sf(value),
        _ => f64::NAN,
    }
}

/// The quantile of Student's t, good to 1e-10 for a `probability` from 0.001 to 0.999; NaN for
/// arguments out of range.
pub fn student_quantile(probability: f64, freedom: f64) -> f64 {
    quantile(StudentsT::new(0.0, 1.0, freedom).ok(), probability)
}

/// The logarithm of the gamma function's absolute value.
pub fn ln_gamma(value: f64) -> f64 {
    libm::lgamma(value)
}

fn quantile(law: Option<impl ContinuousCDF<f64, f64>>, probability: f64) -> f64 {
    match law {
        Some(law) if (0.0..=1.0).contains(&probability) => law.inverse_cdf(probability),
        _ => f64::NAN,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_match_closed_forms() {
        let close = |a: f64, b: f64| assert!((a / b - 1.0).abs() < 1e-9, "{a} against {b}");
        close(normal_half_width(0.05), 1.959963984540054);
        close(normal_tail(1.959963984540054), 0.025);
        close(chi_square_tail(7.0, 2.0), (-3.5f64).exp());
        close(student_quantile(0.75, 1.0), 1.0);
        close(student_tail(1.0, 1.0), 0.25);
        close(ln_gamma(5.0), 24f64.ln());
        assert!(normal_quantile(1.5).is_nan());
        assert_eq!((chi_square_tail(0.0, 3.0), chi_square_tail(f64::INFINITY, 3.0)), (1.0, 0.0));
    }
}
