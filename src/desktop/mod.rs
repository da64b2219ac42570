//! What the editor needs from the operating system, apart from its window. When it is started from an icon, it has no
//! terminal for its messages and no useful working folder.

pub mod console;
#[cfg(all(unix, not(target_os = "macos")))]
pub mod display;
pub mod folders;
pub mod log;
pub mod message;
pub mod restart;
