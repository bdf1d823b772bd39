//! `completions` and `man`: help for the shell and for `man`, made from the command line's own definition.

use std::path::PathBuf;

use super::report::{Failure, Result};
use super::session::Session;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge completions bash > ~/.local/share/bash-completion/completions/classforge
  classforge completions fish > ~/.config/fish/completions/classforge.fish")]
pub(super) struct CompletionsArgs {
    /// The shell to complete for
    shell: clap_complete::Shell,
}

/// Print the manual page, or write one for each command
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge man | man -l -
  classforge man -d ~/.local/share/man/man1")]
pub(super) struct ManArgs {
    /// Write every page into DIR
    #[arg(short, long, value_name = "DIR")]
    directory: Option<PathBuf>,
}

pub(super) fn completions(args: &CompletionsArgs, session: &Session) -> Result {
    session.report(|report| clap_complete::generate(args.shell, &mut super::command(), "classforge", &mut report.out));
    Ok(())
}

pub(super) fn man(args: &ManArgs, session: &Session) -> Result {
    let command = super::command();
    match &args.directory {
        Some(directory) => std::fs::create_dir_all(directory)
            .and_then(|()| clap_mangen::generate_to(command, directory))
            .map_err(|error| Failure::writing(directory, &error)),
        None => session
            .report(|report| clap_mangen::Man::new(command).render(&mut report.out))
            .map_err(|error| Failure::trouble(error.to_string())),
    }
}
