//! `run`, `check`, `evaluate`, `sweep` and batches.
