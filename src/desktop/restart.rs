//! Starting over. A process gets one event loop, so a second try at a window needs a second process.

use std::{env, io, process::Command};
use timberline_core::Error;

/// Runs this program again in place of this process, with the same arguments and one more environment variable.
/// It returns only if that fails.
pub fn restart(variable: &str, value: &str) -> Error {
    let cause = match env::current_exe() {
        Ok(program) => give_way_to(Command::new(program).args(env::args_os().skip(1)).env(variable, value)),
        Err(cause) => cause,
    };
    Error::Failed(format!("cannot start again: {cause}"))
}

#[cfg(unix)]
fn give_way_to(command: &mut Command) -> io::Error {
    std::os::unix::process::CommandExt::exec(command)
}

/// Waiting for the new process would leave this one's window standing.
#[cfg(windows)]
fn give_way_to(command: &mut Command) -> io::Error {
    match command.spawn() {
        Ok(_) => std::process::exit(0),
        Err(cause) => cause,
    }
}
