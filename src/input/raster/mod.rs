//! Gridded layers, in the layouts that their publishers use.

mod source;

pub use source::*;

use crate::error::Result;

/// Keeps what is costly to open (unpacked archives, parsed tables) for all the cities of a run.
#[derive(Default)]
pub struct Cache {}

/// The kind that a layer would be read as, and why; `None` where nothing tells.
pub fn detect_kind(_source: &LayerSource) -> Result<Option<(LayerKind, String)>> {
    todo!()
}
