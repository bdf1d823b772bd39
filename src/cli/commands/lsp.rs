//! `lsp`: the language server.

use std::io;

use crate::cli::run::session::Session;
use crate::cli::run::transcript::{Failure, Result, Status};
use crate::lsp::{self, Ending};

/// Run the language server for an editor, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "\
Settings, which the editor sends:
  classpath      directories, jars and `DIR/*`, relative to the workspace
  jdk            the JDK's home [default: JAVA_HOME, then `java` on PATH]
  release        the Java release whose JVM to answer as
  enablePreview  whether classes may use that release's preview features
  addExports     packages of the JDK to export, each as MODULE/PACKAGE=TARGET
  frames         `compute` if the build uses `asm --frames compute` [default: keep]
  inlayHints     whether to show the stack after each instruction

Here the exit status 1 means that the editor left without asking for a shutdown.

Examples:
  classforge lsp    the command to give an editor for jasm, jcod, ccode and Jasmin")]
pub(crate) struct Args {
    /// Has no effect; many editors pass it
    #[arg(long)]
    stdio: bool,
}

pub(crate) fn run(session: &Session) -> Result {
    match lsp::serve(io::stdin(), io::stdout()) {
        Ok(Ending::Orderly) => {}
        // The protocol prescribes this status.
        Ok(Ending::WithoutShutdown) => session.report(|report| report.raise(Status::Rejected)),
        Err(error) => return Err(Failure::trouble(format!("the connection to the editor failed: {error}"))),
    }
    Ok(())
}
