//! Users' text, made to fit where room is limited.

use unicode_segmentation::UnicodeSegmentation;

/// The longest start of `text` within `bytes` that does not part a letter from its marks.
pub fn cut(text: &str, bytes: usize) -> &str {
    if text.len() <= bytes {
        return text;
    }
    let starts = text.grapheme_indices(true).map(|(start, _)| start);
    &text[..starts.take_while(|&start| start <= bytes).last().unwrap_or(0)]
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
}
