//! Names and numbers, made to fit a legend or a field.

use unicode_segmentation::UnicodeSegmentation;

use crate::numerals::whole;

/// The longest start of `text` within `bytes` that does not part a letter from its marks.
pub fn cut(text: &str, bytes: usize) -> &str {
    if text.len() <= bytes {
        return text;
    }
    let starts = text.grapheme_indices(true).map(|(start, _)| start);
    &text[..starts.take_while(|&start| start <= bytes).last().unwrap_or(0)]
}

/// As `cut`, with an ellipsis where something is left out.
pub fn abridged(text: &str, bytes: usize) -> String {
    let start = cut(text, bytes);
    if start.len() < text.len() { format!("{start}…") } else { text.to_owned() }
}

/// A layer's key as a heading: `school_children` gives `School children`.
pub fn sentence_case(key: &str) -> String {
    let mut letters = key.chars().map(|letter| if letter == '_' { ' ' } else { letter });
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A number of any size, without the noise of binary fractions: `0.025`, `12,000`, `3e-11`.
pub fn figure(value: f64) -> String {
    let rounded: f64 = format!("{value:.5e}").parse().unwrap_or(value);
    match rounded.abs() {
        0.0 => "0".into(),
        1e3..1e15 => whole(value),
        1e-6..1e3 => rounded.to_string(),
        _ => format!("{rounded:e}"),
    }
}

/// People, to about three figures: `17.1 million`, `482,000`.
pub fn about(people: f64) -> String {
    let rounded: f64 = format!("{people:.2e}").parse().unwrap_or(people);
    match rounded {
        1e9.. => format!("{} billion", figure(rounded / 1e9)),
        1e6.. => format!("{} million", figure(rounded / 1e6)),
        _ => whole(rounded),
    }
}

/// For a bound or a gap, which must never be shown smaller than it is.
pub fn rounded_up(value: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    format!("{:.decimals$}", (value.max(0.0) * scale).ceil() / scale)
}

/// For an "at least", which must never be shown larger than it is.
pub fn rounded_down(value: f64, decimals: usize) -> String {
    let scale = 10f64.powi(decimals as i32);
    format!("{:.decimals$}", (value * scale).floor() / scale)
}

/// A whole percentage that says 0% only for none and 100% only for all.
pub fn percent(value: f64) -> String {
    match value {
        1e-9..1.0 => "<1%".into(),
        99.5..99.999_999 => ">99%".into(),
        _ => format!("{value:.0}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_letter_keeps_its_vowel_sign() {
        // स and its sign ू take 3 bytes each, as do र and त.
        assert_eq!(cut("सूरत", 12), "सूरत");
        assert_eq!(cut("सूरत", 11), "सूर");
        assert_eq!(cut("सूरत", 6), "सू");
        assert_eq!(cut("सूरत", 5), "");
    }

    #[test]
    fn numbers_of_every_size_are_short() {
        assert_eq!([0.1 + 0.2, 12_000.0, 3e-11, -0.0].map(figure), ["0.3", "12,000", "3e-11", "0"]);
        assert_eq!(
            [17_069_470.0, 482_160.0, 999_900.0, 1.38e9].map(about),
            ["17.1 million", "482,000", "1 million", "1.38 billion"]
        );
    }

    #[test]
    fn rounding_never_overclaims() {
        assert_eq!(rounded_up(54.0801, 2), "54.09");
        assert_eq!(rounded_up(-1e-12, 2), "0.00");
        assert_eq!(rounded_down(61.29, 1), "61.2");
        assert_eq!(
            [0.0, 0.2, 41.6, 99.7, 100.0].map(percent),
            ["0%", "<1%", "42%", ">99%", "100%"]
        );
    }
}
