//! The one error type: a sentence for the user, and whose fault it was.

use std::{
    fmt::Display,
    path::{Path, PathBuf},
    sync::OnceLock,
};

/// The file that panics have been logged to, if any.
pub static PANIC_LOG: OnceLock<PathBuf> = OnceLock::new();

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why something could not be done. Its text names the cause and, where there is one, the way out.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request makes no sense as given. The command line exits with status 2.
    #[error("{0}")]
    Usage(String),
    /// The request was sound, but a file or the machine was not. The command line exits with status 1.
    #[error("{0}")]
    Failed(String),
    /// The output would replace this file, and replacing was not allowed.
    #[error("{} already exists; choose another name, or pass --force to replace it", .0.display())]
    Exists(PathBuf),
    /// The file name that was saved in a world leads to this path, outside the folders that it may write to unasked.
    #[error("the file name saved in the world leads to {}, outside the world's folder", .0.display())]
    Outside(PathBuf),
    /// The work was cancelled.
    #[error("cancelled; no unfinished file was kept")]
    Cancelled,
}

impl Error {
    #[doc(hidden)]
    pub fn reading(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot read {}: {cause}", path.display()))
    }

    /// The reverse of [`Error::reading`].
    #[doc(hidden)]
    pub fn cause_of_reading(&self, path: &Path) -> String {
        self.to_string().replacen(&Self::reading(path, "").to_string(), "", 1)
    }

    /// For work on another thread that ended in a panic.
    #[doc(hidden)]
    pub fn from_panic(panic: &(dyn std::any::Any + Send)) -> Self {
        let text = panic.downcast_ref::<&str>().copied().or(panic.downcast_ref::<String>().map(String::as_str));
        let cause = text.unwrap_or("no cause was given");
        let log = PANIC_LOG.get().map(|log| format!("\nThe details are in {}", log.display())).unwrap_or_default();
        Self::Failed(format!("a fault in Timberline stopped some work: {cause}{log}"))
    }

    /// For a fault in what a file says.
    #[doc(hidden)]
    pub fn inside(path: &Path, fault: impl Display) -> Self {
        Self::Failed(format!("{}: {fault}", path.display()))
    }

    #[doc(hidden)]
    pub fn writing(path: &Path, cause: impl Display) -> Self {
        Self::Failed(format!("cannot write {}: {cause}", path.display()))
    }
}

/// What to say after an unknown name: the nearest valid one if it is close, and all of them.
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
