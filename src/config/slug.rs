//! A folder for each city. A slug has no dot, so it can never be taken for a batch file.

use std::collections::{HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};
use unicode_segmentation::UnicodeSegmentation;

/// Disks allow 255 bytes in a name; this leaves room for a number and a work folder's prefix.
const LONGEST: usize = 200;

/// The name in lower case, with each run of anything but letters, marks and digits as `-`.
pub fn slug(name: &str) -> String {
    use GeneralCategoryGroup::{Letter, Mark, Number};
    let mut slug = String::new();
    for c in name.to_lowercase().chars() {
        if matches!(c.general_category_group(), Letter | Mark | Number) {
            slug.push(c);
        } else if !slug.ends_with('-') {
            slug.push('-');
        }
    }
    if slug.len() > LONGEST {
        let starts = slug.grapheme_indices(true).map(|(start, _)| start);
        slug.truncate(starts.take_while(|&start| start <= LONGEST).last().unwrap_or(0));
    }
    if slug.is_empty() || is_windows_device(&slug) { slug + "-city" } else { slug }
}

fn is_windows_device(slug: &str) -> bool {
    let port = slug.strip_prefix("com").or(slug.strip_prefix("lpt"));
    ["con", "prn", "aux", "nul"].contains(&slug)
        || port.is_some_and(|port| port.chars().count() == 1 && "0123456789¹²³".contains(port))
}

/// Equal for any two names that Windows or macOS would take for the same folder.
fn on_disk(slug: &str) -> String {
    slug.nfd().collect::<String>().to_uppercase().to_lowercase().nfd().collect()
}

/// The first city of a name keeps its slug, and later ones get `-2`, `-3` and so on, passing over
/// any that is another city's own.
pub fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<String> {
    let slugs: Vec<String> = names.map(slug).collect();
    let mut taken: HashSet<String> = slugs.iter().map(|slug| on_disk(slug)).collect();
    let mut last_numbers = HashMap::new();
    let number_repeat = |slug: String| {
        let number = last_numbers.entry(on_disk(&slug)).or_insert(0);
        loop {
            *number += 1;
            if *number == 1 {
                return slug;
            }
            let numbered = format!("{}-{number}", slug.trim_end_matches('-'));
            if taken.insert(on_disk(&numbered)) {
                return numbered;
            }
        }
    };
    slugs.into_iter().map(number_repeat).collect()
}
