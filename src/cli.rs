//! The command line: flags in, exit status out.

use std::ffi::OsString;
use std::process::ExitCode;

/// Runs one `airsite` command. The first argument is the program's name.
pub fn command_line(_arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    todo!()
}
