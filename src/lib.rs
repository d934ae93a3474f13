//! Finds where a city should put its air-quality monitors and sensors.

mod cli;
mod config;
mod crs;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod geodesy;
mod grid;
mod input;
mod numerals;
mod output;
mod pipeline;
mod solve;

pub use cli::command_line;
