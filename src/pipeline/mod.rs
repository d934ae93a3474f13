//! The commands: each takes settings through the stages and tells the user what came of it.
