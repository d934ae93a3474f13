//! The steps of a time axis, as dates.

use chrono::{NaiveDate, TimeDelta};

const MONTH_DAYS: f64 = 365.25 / 12.0;
const PERIODS: [(&str, f64); 6] = [
    ("sec", 1.0 / 86_400.0),
    ("min", 1.0 / 1440.0),
    ("hour", 1.0 / 24.0),
    ("day", 1.0),
    ("month", MONTH_DAYS),
    ("year", 365.25),
];

#[derive(Debug, Default, PartialEq)]
pub struct Steps {
    pub days_apart: Option<f64>,
    /// One for each step, or none: only the ordinary calendar is known.
    pub dates: Vec<String>,
}

/// `units` reads like `days since 2018-01-01 00:00`, or `year` where the values are years.
pub fn steps(values: &[f64], units: &str, calendar: &str) -> Steps {
    let period = PERIODS.iter().find(|(name, _)| units.starts_with(name));
    let Some(&(_, days)) = period else { return Steps::default() };
    let days_apart = values.windows(2).next().map(|pair| (pair[1] - pair[0]).abs() * days);
    let is_ordinary = ["", "standard", "gregorian", "proleptic_gregorian"].contains(&calendar);
    let start = units.split_once(" since ").filter(|_| is_ordinary && days < MONTH_DAYS);
    let date = |value: &f64| {
        let (start, _) = NaiveDate::parse_and_remainder(start?.1.trim(), "%Y-%m-%d").ok()?;
        let passed = TimeDelta::try_seconds((value * days * 86_400.0).round() as i64)?;
        Some(start.checked_add_signed(passed)?.to_string())
    };
    Steps { days_apart, dates: values.iter().map(date).collect::<Option<_>>().unwrap_or_default() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_ordinary_calendar_gives_dates() {
        let hours = steps(&[0.0, 1440.0], "hours since 2020-1-1 00:00:00", "gregorian");
        assert_eq!(hours.dates, ["2020-01-01", "2020-03-01"]);
        let model = steps(&[0.0, 30.0], "days since 1750-01-01", "360_day");
        assert_eq!(model, Steps { days_apart: Some(30.0), dates: Vec::new() });
        assert!(steps(&[1e300], "days since 2020-01-01", "").dates.is_empty());
    }
}
