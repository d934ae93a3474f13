//! The command line: flags in, exit status out.

mod arguments;
mod download;
mod init;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::error::{Error, Result};
use crate::pipeline::{self, Outcome, Request, Terminal};
use arguments::{Arguments, Command, Options};

/// GDAL's drivers and the geometry code recurse deeper than a default thread's stack allows.
const STACK_BYTES: usize = 8 << 20;

/// Runs one `airsite` command, exactly as the program does. The first argument is the program's name.
///
/// Results go to standard output; progress, warnings and errors to standard error. The status is 0
/// when all is done, 1 when a city failed, and 2 when nothing could start. The process is never
/// ended, so a program may call this again. Each call's threads leave behind their coordinate
/// transformations, which cannot safely be freed: for thousands of calls, run the program instead.
///
/// # Example
///
/// Lay out the synthetic sample, plan it, and read the result:
///
/// ```
/// use std::process::ExitCode;
///
/// let folder = tempfile::tempdir()?;
/// let project = folder.path().to_str().ok_or("the path is not UTF-8")?;
/// let config = format!("{project}/pipeline.toml");
///
/// assert_eq!(airsite::command_line(["airsite", "init", project, "--sample"]), ExitCode::SUCCESS);
/// assert_eq!(airsite::command_line(["airsite", "run", &config, "--quiet"]), ExitCode::SUCCESS);
///
/// let summary = std::fs::read(format!("{project}/outputs/synthetic-harbour/summary.json"))?;
/// let summary: serde_json::Value = serde_json::from_slice(&summary)?;
/// assert!(summary["satisfaction"].as_f64() > Some(0.0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn command_line(arguments: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> ExitCode {
    let Arguments { command, options } = match Arguments::try_parse_from(arguments) {
        Ok(arguments) => arguments,
        Err(usage) => {
            // A closed pipe is the reader's choice, and leaves nowhere to report it.
            let _ = usage.print();
            return ExitCode::from(if usage.use_stderr() { 2 } else { 0 });
        }
    };
    crate::crs::prepare_libraries();
    let terminal = Terminal::new(options.quiet);
    let outcome = thread_pool(options.threads).and_then(|pool| {
        pool.install(|| pipeline::catch_panic(|| execute(command, &options, &terminal)))
    });
    terminal.finish();
    ExitCode::from(match outcome {
        Ok(Outcome::AllDone) if terminal.lost_results() => 1,
        Ok(Outcome::AllDone) => 0,
        Ok(Outcome::SomeFailed) => 1,
        Err(error) => {
            terminal.error(&error);
            2
        }
    })
}

fn execute(command: Command, options: &Options, terminal: &Terminal) -> Result<Outcome> {
    let request = |config: arguments::ConfigFile| Request {
        config: config.config,
        set: options.set.clone(),
        out: options.out.clone(),
        cities: options.city.clone(),
    };
    match command {
        Command::Run { config, resume, shard } => {
            pipeline::run(&request(config), resume, shard, terminal)
        }
        Command::Check { config } => pipeline::check(&request(config), terminal),
        Command::Evaluate { config, sites } => {
            pipeline::evaluate(&request(config), &crate::config::sites_flag(sites)?, terminal)
        }
        Command::Revise { config, reject, relocate, free, decisions, from } => {
            let file = decisions.map(crate::config::sites_flag).transpose()?;
            let orders = pipeline::Orders { reject, free, relocate, file };
            pipeline::revise(&request(config), &orders, from.as_deref(), terminal)
        }
        Command::Sweep { config, vary, repeats } => {
            pipeline::sweep(&request(config), &vary, repeats.unwrap_or(1), terminal)
        }
        Command::Merge { config } => pipeline::merge(&request(config), terminal),
        Command::Init(start) => init::execute(start, options, terminal),
        Command::Download(fetch) => download::execute(&fetch, options, terminal),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "airsite", &mut script);
            terminal.result(String::from_utf8_lossy(&script).trim_end());
            Ok(Outcome::AllDone)
        }
    }
}

fn thread_pool(threads: Option<u16>) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|cause| {
            Error::new(
                format!("the threads could not start ({cause})"),
                "Ask for fewer with --threads.",
            )
        })
}
