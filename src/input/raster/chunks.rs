//! The pixels that were read last, shared by neighbouring blocks and cities.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::frame::Window;
use super::tile::Pixels;
use crate::error::Result;

/// 96 MB of values.
const MOST_PIXELS: usize = 12 << 20;
const MOST_CHUNKS: usize = 256;

pub type Chunk = Arc<OnceLock<Result<Pixels>>>;

#[derive(Default)]
pub struct Chunks {
    /// By tile and window, the latest last.
    recent: Mutex<VecDeque<((usize, Window), Chunk)>>,
    tiles: AtomicUsize,
}

impl Chunks {
    /// A number under which one tile keeps its chunks.
    pub fn enrol(&self) -> usize {
        self.tiles.fetch_add(1, Ordering::Relaxed)
    }

    /// The place of a chunk, which is empty unless it was read lately.
    pub fn slot(&self, tile: usize, window: Window) -> Chunk {
        let mut recent = self.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent.iter().rposition(|(key, _)| *key == (tile, window));
        let chunk = known.and_then(|index| recent.remove(index)).map(|(_, chunk)| chunk);
        let chunk = chunk.unwrap_or_default();
        recent.push_back(((tile, window), chunk.clone()));
        while recent.len() > MOST_CHUNKS
            || recent.iter().map(|((_, window), _)| window.pixels()).sum::<usize>() > MOST_PIXELS
        {
            recent.pop_front();
        }
        chunk
    }
}
