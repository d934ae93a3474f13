use crate::config::slug::{distinct, slug};

#[test]
fn a_slug_keeps_letters_their_marks_and_digits() {
    let cases = [
        ("Navi  Mumbai", "navi-mumbai"),
        ("Hubli/Dharwad", "hubli-dharwad"),
        ("São Paulo 2", "são-paulo-2"),
        ("नई दिल्ली", "नई-दिल्ली"),
        ("=A&B <b>सूरत</b>", "-a-b-b-सूरत-b-"),
        ("../..", "-"),
        ("summary.csv", "summary-csv"),
        ("NUL", "nul-city"),
        ("Com1", "com1-city"),
        ("Como", "como"),
    ];
    for (name, expected) in cases {
        assert_eq!(slug(name), expected);
    }
}

#[test]
fn a_long_name_is_cut_between_syllables() {
    assert_eq!(slug(&"सू".repeat(100)), "सू".repeat(33));
}

#[test]
fn repeats_are_numbered_without_taking_another_citys_folder() {
    let names = ["Aurangabad", "AURANGABAD", "Aurangabad 2", "Aurangabad"];
    let expected = ["aurangabad", "aurangabad-3", "aurangabad-2", "aurangabad-4"];
    assert_eq!(distinct(names.into_iter()), expected);
}

#[test]
fn names_that_a_disk_would_confuse_get_their_own_folders() {
    assert_eq!(distinct(["Sa\u{303}o", "São"].into_iter())[1], "são-2");
    assert_eq!(distinct(["Aydın", "Aydin"].into_iter())[1], "aydin-2");
}
