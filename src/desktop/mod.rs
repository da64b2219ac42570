//! What the editor needs of the system around its window. Started from an icon, it has no terminal to speak in and
//! no useful working folder.

pub mod console;
#[cfg(all(unix, not(target_os = "macos")))]
pub mod display;
pub mod folders;
pub mod log;
pub mod message;
pub mod restart;
