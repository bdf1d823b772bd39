//! The `classforge` command.

fn main() -> std::process::ExitCode {
    classforge::cli::main()
}
