//! The error type of all Timberline crates. Each error is a sentence for the user, and its variant says whether the
//! request or the machine was at fault.
//!
//! A message names an option as a program would set it, such as `options.tiled`. The command line rewords that to its
//! flag, and the editor to its control.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::OnceLock,
};

/// The path of the log that panics are written to. It is unset if there is no such log.
pub static PANIC_LOG: OnceLock<PathBuf> = OnceLock::new();

/// The result of any Timberline operation that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// The reason why an operation failed. Its text names the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request is invalid as given. The command line exits with status 2.
    #[error("{0}")]
    Usage(String),
    /// The request was valid, but a file or the machine let it down. The command line exits with status 1.
    #[error("{0}")]
    Failed(String),
    /// The output would replace this file, and replacing was not allowed.
    #[error("{} already exists; choose another name, or use `options.force` to replace it", .0.display())]
    Exists(PathBuf),
    /// An output name that was saved in a world leads to this path, which is outside the folders that may be written to
    /// without the user's confirmation.
    #[error("the file name saved in the world leads to {}, outside the world's folder", .0.display())]
    Outside(PathBuf),
    /// The work was cancelled.
    #[error("cancelled; no unfinished file was kept")]
    Cancelled,
}

impl Error {
    /// The error for a file that cannot be read.
    #[doc(hidden)]
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot read {}: {cause}", path.display()))
    }

    /// Returns the `cause` that was given to [`Error::reading`] for `path`.
    #[doc(hidden)]
    pub fn cause_of_reading(&self, path: &Path) -> String {
        self.to_string().replacen(&Self::reading(path, "").to_string(), "", 1)
    }

    /// The error for work that ended in a panic. `panic` is the payload that was caught.
    #[doc(hidden)]
    pub fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        let cause = text.unwrap_or("no cause was given");
        let log = PANIC_LOG.get().map(|log| format!("\nThe details are in {}", log.display())).unwrap_or_default();
        Self::Failed(format!("a fault in Timberline stopped some work: {cause}{log}"))
    }

    /// The error for a file that could be read, but whose contents are wrong.
    #[doc(hidden)]
    pub fn in_file(path: &Path, fault: impl Display) -> Self {
        Self::Failed(format!("{}: {fault}", path.display()))
    }

    /// The error for a file that cannot be written.
    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

/// Returns the hint that follows an "unknown name" message. It lists the `valid` names, and first suggests the one
/// nearest to `found` if that is close enough to be a typing mistake.
pub fn suggest(found: &str, valid: &[&str]) -> String {
    let found: String = found.to_lowercase().chars().take(64).collect();
    let distance = |name: &&&str| strsim::damerau_levenshtein(&found, &name.to_lowercase());
    let all = valid.join(", ");
    match valid.iter().min_by_key(distance) {
        Some(nearest) if distance(&nearest) <= found.len() / 2 + 1 => {
            format!("did you mean `{nearest}`? (valid: {all})")
        }
        _ => format!("valid: {all}"),
    }
}
