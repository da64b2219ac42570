//! Restarts the program. winit allows one event loop per process, so a second attempt at a window needs a new process.

use std::{env, io, process::Command};
use timberline_core::Error;

/// Runs this program again in place of this process, with the same arguments and one more environment variable.
/// It returns only if that fails.
pub fn restart(variable: &str, value: &str) -> Error {
    let cause = match env::current_exe() {
        Ok(program) => replace_process_with(Command::new(program).args(env::args_os().skip(1)).env(variable, value)),
        Err(cause) => cause,
    };
    Error::Failed(format!("cannot start again: {cause}"))
}

#[cfg(unix)]
fn replace_process_with(command: &mut Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

/// Starts `command` and exits at once. Waiting for the new process would leave this one's window on the screen.
#[cfg(windows)]
fn replace_process_with(command: &mut Command) -> io::Error {
    match command.spawn() {
        Ok(_) => std::process::exit(0),
        Err(cause) => cause,
    }
}
