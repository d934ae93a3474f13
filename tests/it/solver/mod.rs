//! Plans with known right answers.
