//! The `kinoweld` command.

fn main() -> std::process::ExitCode {
    kinoweld::cli::main()
}
