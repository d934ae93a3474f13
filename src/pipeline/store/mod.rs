//! The output folder: how files get into it safely, and what can be trusted there afterwards.

mod fingerprint;
mod lock;
mod publish;
mod record;

pub use fingerprint::Fingerprints;
pub use lock::{FolderClaim, Lock};
pub use publish::{clear_scraps, publish, write_whole};
pub use record::{CityFolder, Stored};
