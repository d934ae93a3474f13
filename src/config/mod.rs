//! TOML and `--set` values to validated settings, once.

mod area;
mod city;
mod city_list;
mod document;
mod keys;
mod layers;
mod overrides;
mod precedence;
mod settings;
mod slug;
mod sources;
mod syntax;
#[cfg(test)]
mod tests;
mod tree;
mod values;

pub use document::Document;
pub use overrides::Override;
pub use settings::*;

/// The known name that `written` is most likely a slip for.
fn nearest<'a>(written: &str, known: &[&'a str]) -> Option<&'a str> {
    let written: String = written.to_lowercase().chars().take(64).collect();
    let likeness = |name: &str| {
        let name = name.to_lowercase();
        let is_part = written.len().min(name.len()) >= 3
            && (name.contains(&written) || written.contains(&name));
        let likeness = strsim::normalized_damerau_levenshtein(&written, &name);
        if is_part { 0.6 + 0.4 * likeness } else { likeness }
    };
    let scored = known.iter().rev().map(|name| (likeness(name), *name));
    scored.filter(|(score, _)| *score >= 0.55).max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
