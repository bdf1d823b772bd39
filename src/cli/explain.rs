//! `explain`: a class file byte by byte, or a verifier rule.

use std::path::PathBuf;

use super::report::{Failure, Result};
use super::session::Session;
use super::{dump, input};
use crate::source::messages::plural;
use crate::source::print::Print;

/// Show a class file as an annotated hex dump, or describe a verifier rule
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  classforge explain Hello.class       every byte with its offset, name and meaning
  classforge explain operand-type      what the rule demands, with an example that breaks it")]
pub(super) struct Args {
    /// A class file, proper or not (or a directory or archive of them, or `-`), or the name of a rule
    #[arg(value_name = "INPUT | RULE")]
    subject: PathBuf,
}

pub(super) fn run(args: &Args, session: &Session) -> Result {
    let inputs = input::classes(session, std::slice::from_ref(&args.subject));
    session.each(&inputs, |input, buffers, report| {
        let Some(bytes) = report.check(input.read(&mut buffers.input)) else { return };
        if input.entry().is_some() {
            report.out.text(&format!("{}{input}\n", if input.order == 0 { "" } else { "\n" }));
        }
        let faults = dump::dump(bytes, session.colours, &mut report.out);
        if faults > 0 {
            report.fail(Failure::rejected(format!("{input}: the dump marks {}", plural(faults, "fault", "faults"))));
        }
    });
    Ok(())
}
