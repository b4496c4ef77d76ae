//! The date and time at which a recording starts.

/// The local date and time of a recording's first sample.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StartTime {
    date: [u32; 3],
    time: [u32; 3],
    fraction: f64,
}

impl StartTime {
    /// From `[year, month, day]` and `[hour, minute, second]`; `None` if there is no such moment.
    pub fn new(date: [u32; 3], time: [u32; 3]) -> Option<Self> {
        let ([year, month, day], [hour, minute, second]) = (date, time);
        let valid = (1..=9999).contains(&year)
            && (1..=12).contains(&month)
            && (1..=days_in(year, month)).contains(&day)
            && hour < 24
            && minute < 60
            && second < 60;
        valid.then_some(Self { date, time, fraction: 0.0 })
    }

    /// `[year, month, day]`.
    pub fn date(&self) -> [u32; 3] {
        self.date
    }

    /// `[hour, minute, second]`.
    pub fn time(&self) -> [u32; 3] {
        self.time
    }

    /// Seconds from [`time`](Self::time) to the first sample, usually 0 or a fraction.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }

    pub(crate) fn with_fraction(self, fraction: f64) -> Self {
        Self { fraction, ..self }
    }

    pub(crate) fn seconds_since(&self, earlier: &Self) -> f64 {
        (self.whole_seconds() - earlier.whole_seconds()) as f64 + self.fraction - earlier.fraction
    }

    fn whole_seconds(&self) -> i64 {
        let ([year, month, day], [hour, minute, second]) = (self.date, self.time);
        let past = year - 1;
        let days = 365 * past + past / 4 - past / 100
            + past / 400
            + (1..month).map(|month| days_in(year, month)).sum::<u32>()
            + day;
        i64::from(days) * 86_400 + i64::from(hour * 3600 + minute * 60 + second)
    }
}

fn days_in(year: u32, month: u32) -> u32 {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    match month {
        2 => 28 + u32::from(leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The first three numbers of a date or time, whatever stands between them.
pub(crate) fn three_numbers(text: &str) -> Option<[u32; 3]> {
    let mut numbers = text.split(|c: char| !c.is_ascii_digit()).filter(|part| !part.is_empty());
    let mut next = || numbers.next()?.parse().ok();
    Some([next()?, next()?, next()?])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn differences_cross_midnight_leap_days_and_years() {
        let at = |date, time| StartTime::new(date, time).unwrap();
        let eve = at([1999, 12, 31], [23, 59, 30]);
        assert_eq!(at([2000, 1, 1], [0, 0, 0]).seconds_since(&eve), 30.0);
        assert_eq!(at([2000, 3, 1], [23, 59, 30]).seconds_since(&eve), 61.0 * 86_400.0);
        assert_eq!(StartTime::new([2100, 2, 29], [0, 0, 0]), None);
    }
}
