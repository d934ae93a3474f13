//! Numbers as people read them.

/// Rounded to a whole number, with thousands separators: `12,015,418`.
pub fn whole(value: f64) -> String {
    let digits = format!("{:.0}", value.abs());
    let mut text = String::from(if value < -0.5 { "-" } else { "" });
    for (index, digit) in digits.chars().enumerate() {
        if index > 0 && value.is_finite() && (digits.len() - index) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    text
}

/// An amount of money with its fraction, if it has one: `295,000` or `1,250.75`.
pub fn money(value: f64) -> String {
    let fixed = format!("{value:.6}");
    let Some((units, fraction)) = fixed.split_once('.') else { return fixed };
    let units = whole(units.parse().unwrap_or(value));
    match fraction.trim_end_matches('0') {
        "" => units,
        fraction => format!("{units}.{fraction:0<2}"),
    }
}

/// `1 sensor`, `2 sensors`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", whole(number as f64), if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_keep_their_fraction() {
        assert_eq!(whole(12_015_417.6), "12,015,418");
        assert_eq!(whole(-999.7), "-1,000");
        assert_eq!(whole(-0.2), "0");
        assert_eq!(money(295_000.0), "295,000");
        assert_eq!(money(1250.5), "1,250.50");
        assert_eq!(money(0.1 + 0.2), "0.30");
        assert_eq!(count(1, "sensor"), "1 sensor");
        assert_eq!(count(4000, "sensor"), "4,000 sensors");
    }
}
