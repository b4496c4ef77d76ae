//! Monte Carlo tests, which count the observed statistic as one more draw and so never exceed
//! their level for want of draws.

/// The p-value (1 + `exceedances`)/(1 + `draws`).
pub fn p_value_of_count(exceedances: usize, draws: usize) -> f64 {
    (1 + exceedances) as f64 / (1 + draws) as f64
}

/// The p-value of `statistic`: a draw that equals it counts as an exceedance.
pub fn p_value(statistic: f64, draws: &[f64]) -> f64 {
    p_value_of_count(draws.iter().filter(|&&draw| draw >= statistic).count(), draws.len())
}

/// The most exceedances with which a test still rejects at level `alpha`; `None` if it never can.
/// A test that has seen more may stop drawing.
pub fn most_exceedances(draws: usize, alpha: f64) -> Option<usize> {
    let bound = ((alpha * (draws + 1) as f64) as usize).min(draws);
    (0..=bound).rev().find(|&count| p_value_of_count(count, draws) <= alpha)
}

/// The value that a statistic must exceed for its [`p_value`] to be at most `alpha`; `None` if the
/// draws are too few.
pub fn critical_value(draws: &[f64], alpha: f64) -> Option<f64> {
    let rank = most_exceedances(draws.len(), alpha).filter(|&rank| rank < draws.len())?;
    Some(*draws.to_vec().select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exceeding_the_critical_value_is_the_same_as_a_small_p_value() {
        for count in [19, 20, 99, 100, 999, 1000] {
            let draws: Vec<f64> = (0..count).map(|i| f64::from(i * 7919 % 401)).collect();
            for alpha in [0.05, 0.1, 0.29] {
                let critical = critical_value(&draws, alpha).unwrap();
                assert!(p_value(critical, &draws) > alpha);
                assert!(p_value(critical + 0.5, &draws) <= alpha);
            }
        }
        assert_eq!(critical_value(&[1.0; 18], 0.05), None);
    }
}
