//! The output folder: how files get into it safely, and what can be trusted there afterwards.

mod fingerprint;
mod former_names;
mod lock;
mod publish;
mod record;
mod revisions;
mod settings_text;

pub use fingerprint::{Fingerprint, Fingerprints};
pub use former_names::keep_former_names;
pub use lock::{Lock, RunLock};
pub use publish::{publish, remove_staging, write_whole};
pub use record::{CityFolder, Origin, Record, StoredPlan};
pub use revisions::Revisions;
