//! Detects whether anyone reads stderr, and closes the console window that Windows may open for the editor.
//!
//! On Windows, Timberline is a console program, because a shell waits for the exit status of no other kind. When it is
//! started from an icon, Windows 11 24H2 gives it no console, as its manifest asks. Older versions open a console,
//! which the editor closes at once.

/// Detaches from the console if no other process shares it, which means that Windows opened it just for this one.
#[cfg(windows)]
#[expect(unsafe_code, reason = "the standard library cannot leave a console")]
pub fn detach_if_unshared() {
    use std::io::{IsTerminal, stderr, stdin, stdout};
    use windows_sys::Win32::System::Console::{
        FreeConsole, GetConsoleProcessList, STD_ERROR_HANDLE, STD_INPUT_HANDLE, STD_OUTPUT_HANDLE, SetStdHandle,
    };
    let mut processes = [0; 2];
    // SAFETY: the pointer and the length both describe `processes`.
    let process_count = unsafe { GetConsoleProcessList(processes.as_mut_ptr(), processes.len() as u32) };
    if process_count != 1 {
        return;
    }
    let streams = [
        (STD_INPUT_HANDLE, stdin().is_terminal()),
        (STD_OUTPUT_HANDLE, stdout().is_terminal()),
        (STD_ERROR_HANDLE, stderr().is_terminal()),
    ];
    // Detaching closes the console's handles, and Windows could then reuse their values for other files.
    for (stream, _) in streams.into_iter().filter(|(_, is_console)| *is_console) {
        // SAFETY: a null handle means no stream, to Windows and to the standard library.
        unsafe { SetStdHandle(stream, std::ptr::null_mut()) };
    }
    // SAFETY: no handle to the console is used after this.
    unsafe { FreeConsole() };
}

/// Does nothing, since only Windows opens a console for a program.
#[cfg(not(windows))]
pub fn detach_if_unshared() {}

/// Whether a person or a program reads what goes to stderr.
#[cfg(windows)]
pub fn stderr_has_reader() -> bool {
    !std::os::windows::io::AsRawHandle::as_raw_handle(&std::io::stderr()).is_null()
}

/// Whether a person or a program reads what goes to stderr.
#[cfg(unix)]
pub fn stderr_has_reader() -> bool {
    use std::{
        io::{IsTerminal, stderr},
        os::{fd::AsFd, unix::fs::FileTypeExt},
    };
    // A desktop that was started from Linux's text console passes that terminal on to its programs, but hides it.
    let is_hidden = std::env::var_os("TERM").is_some_and(|kind| kind == "linux");
    let stream = stderr().as_fd().try_clone_to_owned().map(std::fs::File::from);
    let is_pipe = stream.and_then(|stream| stream.metadata()).is_ok_and(|metadata| metadata.file_type().is_fifo());
    is_pipe || (stderr().is_terminal() && !is_hidden)
}
