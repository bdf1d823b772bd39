//! The command line. It is public only for the binary's sake, and is no part of the library's API.
//!
//! A command collects its `input::Input`s, has the `session::Session` work through them in parallel, each into
//! a `transcript::Transcript` that is printed in input order, and hands its files to an `output::Output`.

mod arguments;
mod commands;
mod compat;
mod run;

use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, FromArgMatches, Parser, Subcommand};

use commands::{asm, cfg, diff, dis, explain, manual, verify};
use compat::{jasm, jasmin, jcoder, jdec, jdis, vmtt};
use run::session::Session;
use run::transcript::{self, Status};

const EXIT_STATUS: &str = "\
Exit status:
  0  success
  1  errors in the input, a rejected class, or a difference
  2  bad usage, or a failure to read or write";

const EXAMPLES: &str = "\
Examples:
  classforge dis Hello.class          print a class as jasm
  classforge asm Hello.jasm           write Hello.class
  classforge dis app.jar -d src       turn a jar into text, with its resources
  classforge asm src -o app.jar       and back
  classforge verify app.jar           ask whether a JVM would accept it";

/// The commands that a link of the same name stands for.
const ORIGINAL_TOOLS: [&str; 6] = ["jasm", "jdis", "jcoder", "jdec", "vmtt", "jasmin"];

/// Assemble, disassemble and verify JVM class files, proper and improper
#[derive(Parser)]
#[command(name = "classforge", bin_name = "classforge", version, after_help = EXAMPLES, arg_required_else_help = true)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Work on N threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", display_order = 100)]
    jobs: Option<NonZeroUsize>,
    /// When to use colour; `auto` means on a terminal, unless NO_COLOR is set
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 101)]
    color: ColorChoice,
}

#[derive(Subcommand)]
enum Command {
    Asm(asm::Args),
    Dis(dis::Args),
    Diff(diff::Args),
    Verify(verify::Args),
    Explain(explain::Args),
    Cfg(cfg::Args),
    #[cfg(feature = "lsp")]
    Lsp(commands::lsp::Args),
    /// Assemble jasm, with the flags of AsmTools' jasm
    Jasm(RawArgs),
    /// Disassemble to jasm, with the flags of AsmTools' jdis
    Jdis(RawArgs),
    /// Assemble jcod, with the flags of AsmTools' jcoder
    Jcoder(RawArgs),
    /// Disassemble to jcod, with the flags of AsmTools' jdec
    Jdec(RawArgs),
    /// Assemble and disassemble, with the flags of VMTT
    Vmtt(RawArgs),
    /// Assemble Jasmin, with the flags of jasmin.jar
    Jasmin(RawArgs),
    Completions(manual::CompletionsArgs),
    Man(manual::ManArgs),
}

impl Command {
    fn run(self, session: &Session) -> transcript::Result {
        match self {
            Self::Asm(args) => asm::run(&args, session),
            Self::Dis(args) => dis::run(&args, session),
            Self::Diff(args) => diff::run(&args, session),
            Self::Explain(args) => explain::run(&args, session),
            Self::Cfg(args) => cfg::run(&args, session),
            #[cfg(feature = "lsp")]
            Self::Lsp(_) => commands::lsp::run(session),
            Self::Jasm(args) => jasm::run(&args.arguments, session),
            Self::Jdis(args) => jdis::run(&args.arguments, session),
            Self::Jcoder(args) => jcoder::run(&args.arguments, session),
            Self::Jdec(args) => jdec::run(&args.arguments, session),
            Self::Vmtt(args) => vmtt::run(&args.arguments, session),
            Self::Jasmin(args) => jasmin::run(&args.arguments, session),
            Self::Verify(args) => verify::run(&args, session),
            Self::Completions(args) => manual::completions(&args, session),
            Self::Man(args) => manual::man(&args, session),
        }
    }
}

/// The arguments of a command that reads its own flags, as the original tools do.
#[derive(clap::Args)]
#[command(disable_help_flag = true)]
struct RawArgs {
    /// The original tool's flags and files
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARGUMENT")]
    arguments: Vec<OsString>,
}

/// Runs the command line of this process.
pub fn main() -> ExitCode {
    let cli = match arguments::of_process().and_then(parse) {
        Ok(cli) => cli,
        Err(error) => {
            // Nothing more can be said if even this cannot be printed.
            let _ = error.print();
            return if error.use_stderr() { Status::Trouble } else { Status::Success }.into();
        }
    };
    let mut session = Session::new(cli.jobs, cli.color);
    session.denies_warnings = matches!(&cli.command, Command::Asm(args) if args.strict);
    if let Err(failure) = cli.command.run(&session) {
        session.report(|report| report.fail(failure));
    }
    session.finish().into()
}

fn parse(mut arguments: Vec<OsString>) -> Result<Cli, clap::Error> {
    let program = arguments.first().and_then(|program| Path::new(program).file_stem()).unwrap_or_default();
    if let Some(tool) = ORIGINAL_TOOLS.iter().find(|&tool| program.eq_ignore_ascii_case(tool)) {
        arguments.insert(1, tool.into());
    }
    // After `--`, no flag of an original tool can be mistaken for one of ours.
    if arguments.get(1).is_some_and(|command| ORIGINAL_TOOLS.iter().any(|tool| command == tool)) {
        arguments.insert(2, "--".into());
    }
    // AsmTools' launcher spells these with one dash.
    if let Some(flag) = arguments.get_mut(1) {
        match flag.to_str() {
            Some("-version") => *flag = "--version".into(),
            Some("-help" | "-?") => *flag = "--help".into(),
            _ => {}
        }
    }
    Cli::from_arg_matches_mut(&mut command().try_get_matches_from(arguments)?)
}

/// The definition of the command line, with the exit status at the end of every command's help.
fn command() -> clap::Command {
    let with_status = |command: clap::Command| {
        let examples = command.get_after_help().map(|examples| format!("{examples}\n\n")).unwrap_or_default();
        command.after_help(examples + EXIT_STATUS)
    };
    with_status(Cli::command()).mut_subcommands(compat::with_flags).mut_subcommands(with_status)
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_definition_is_consistent() {
        super::command().debug_assert();
    }
}
