//! The original tools' command lines.

pub(crate) mod asmtools;
pub(crate) mod jasm;
pub(crate) mod jasmin;
pub(crate) mod jcoder;
pub(crate) mod jdec;
pub(crate) mod jdis;
pub(crate) mod vmtt;

/// Adds an original tool's flags to its definition, for `help TOOL` and the manual pages. The tools read their own
/// flags, so clap does not know them. Any other command is returned as it is.
pub(super) fn with_flags(command: clap::Command) -> clap::Command {
    let flags = match command.get_name() {
        vmtt::NAME => asmtools::flag_list(vmtt::FLAGS.iter()),
        jasmin::NAME => asmtools::flag_list(jasmin::FLAGS.iter()),
        name => match [jasm::TOOL, jdis::TOOL, jcoder::TOOL, jdec::TOOL].iter().find(|tool| tool.name == name) {
            Some(tool) => asmtools::flag_list(tool.all_flags()),
            None => return command,
        },
    };
    command.after_help(flags)
}
