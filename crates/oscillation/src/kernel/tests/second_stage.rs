//! Stage 2 against the paper's formulas, with their phase adjustment.

use evospec_bootstrap::p_value;
use evospec_core::Control;

use super::*;
use crate::kernel::Contrasts;

/// Σ term(l) for l = i − h..=i, less that for l = i + 1..=i + h + 1, over √(2h); l counts from 1.
fn contrast(i: usize, h: usize, term: impl Fn(usize) -> Complex64) -> Complex64 {
    let sum = |first: usize| (first..=first + h).map(&term).sum::<Complex64>();
    (sum(i - h) - sum(i + 1)) / (2.0 * h as f64).sqrt()
}

proptest! {
    #![proptest_config(cases(32))]

    #[test]
    fn the_statistic_and_the_draws_are_the_formulas(
        series in any_series(40..80), frequency in 0.0..PI, window in 5..14usize, short in 1..5usize,
    ) {
        let (contrasts, multipliers) = (Contrasts::new(&series, frequency), multipliers(series.len(), 9));
        let splits: Vec<_> = contrasts.splits(window, short).collect();
        let adjusted = |l: usize, j: usize| Complex64::from_polar(series[l - 1], frequency * (l as f64 - j as f64));
        for &j in &splits {
            assert_close(&[contrasts.statistic(j, window)], &[contrast(j, window, |l| adjusted(l, j)).norm()], 1e-7);
        }
        let literal = |draw: usize| {
            let draw = multipliers.draw(draw, &mut Vec::new()).to_vec();
            let at = |j| contrast(j, window, |i| contrast(i, short, |l| adjusted(l, j)) * f64::from(draw[i - 1]));
            splits.iter().map(|&j| at(j).norm()).fold(0.0, f64::max)
        };
        let found = contrasts.maxima(window, short, &splits, &multipliers, &mut Control::serial());
        assert_close(&found.unwrap(), &Vec::from_iter((0..9).map(literal)), 1e-5);
    }

    #[test]
    fn stopping_early_changes_no_decision(series in any_series(300..600), threads in 1..4usize) {
        let (contrasts, multipliers) = (Contrasts::new(&series, 0.45), multipliers(series.len(), 99));
        let splits: Vec<_> = contrasts.splits(60, 6).collect();
        let control = &mut Control::default().threads(threads).unwrap();
        let statistic = splits.iter().map(|&split| contrasts.statistic(split, 60)).fold(0.0, f64::max);
        let exact = p_value(statistic, &contrasts.maxima(60, 6, &splits, &multipliers, control).unwrap());
        for alpha in [0.05, exact - 1e-4, exact] {
            let found = contrasts.rejects([60, 6], &splits, alpha, &multipliers, control);
            prop_assert_eq!(found, Ok(Some(exact).filter(|&exact| exact <= alpha)));
        }
    }
}

#[test]
fn the_least_volatile_windows_lie_where_the_candidates_crowd() {
    // A burst makes both criteria grow steadily with the size.
    let contrasts = Contrasts::new(&Shape::Bursts.series(2000, 1), 0.45);
    let sizes = [10, 20, 30, 40, 41, 42, 43, 44, 45, 46, 60, 80, 100];
    let control = &mut Control::serial();
    assert_eq!(contrasts.select_window(&sizes, control), Ok(43));
    assert_eq!(
        contrasts.select_short_window(
            200,
            &[1, 2, 3, 40, 41, 42, 43, 44, 45, 46, 120, 160],
            control
        ),
        Ok(43)
    );
}
