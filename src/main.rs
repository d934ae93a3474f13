use std::process::ExitCode;

fn main() -> ExitCode {
    airsite::command_line(std::env::args_os())
}
