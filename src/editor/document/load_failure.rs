//! Why a file that should hold a world does not load, and the sentences that tell the artist so.

use std::path::PathBuf;
use timberline_core::files;

/// The start of the world parser's error for a file of a later format version.
const NEWER_FORMAT_ERROR: &str = "it was saved by a newer Timberline";

/// The length at which a cause is cut off. A parser's error can quote any amount of the file, and the dialog's buttons
/// must stay on the screen.
const MAX_CAUSE_CHARS: usize = 400;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum LoadFailureKind {
    /// The file is empty, too large, cut short, not a world at all, or has a mistake in it.
    Damaged,
    /// A later release of Timberline saved the file, and can open it.
    NewerFormat,
    /// The operating system refused to read the file, so nothing is known about its contents.
    Unreadable,
}

impl LoadFailureKind {
    /// Classifies a file that could be read, but that the world parser rejected with `cause`.
    pub fn of_parse_error(cause: &str) -> Self {
        if cause.starts_with(NEWER_FORMAT_ERROR) { Self::NewerFormat } else { Self::Damaged }
    }
}

/// Why a world file did not load, and whether there is a backup to fall back on.
#[derive(Clone, Debug, PartialEq)]
pub struct LoadFailure {
    pub kind: LoadFailureKind,
    /// What is wrong, without the file's name.
    pub cause: String,
    /// The file's backup, if it has one that loads.
    pub intact_backup: Option<PathBuf>,
}

impl LoadFailure {
    /// A sentence about the file `name`, which is known to have held a world.
    pub fn describe(&self, name: &str) -> String {
        self.sentence(name, "is damaged")
    }

    /// A sentence about the file `name`, which the artist has picked and which may never have held a world.
    pub fn describe_picked(&self, name: &str) -> String {
        self.sentence(name, "is damaged or is not a world")
    }

    /// A sentence that says whether there is a backup to fall back on.
    pub fn describe_backup(&self) -> String {
        match &self.intact_backup {
            Some(backup) => format!("An earlier save is intact in {}.", files::name(backup)),
            None => "There is no backup that opens.".into(),
        }
    }

    /// Builds the sentence "`name` verdict: cause". `if_damaged` is the verdict for a damaged file.
    fn sentence(&self, name: &str, if_damaged: &str) -> String {
        let verdict = match self.kind {
            LoadFailureKind::Damaged => if_damaged,
            LoadFailureKind::NewerFormat => "cannot be opened",
            LoadFailureKind::Unreadable => "cannot be read",
        };
        let shortened = self.cause.chars().take(MAX_CAUSE_CHARS);
        let cause: String = shortened.map(|letter| if letter.is_control() { '?' } else { letter }).collect();
        let ending = if self.cause.chars().count() > MAX_CAUSE_CHARS { "…" } else { "." };
        format!("{name} {verdict}: {cause}{ending}")
    }
}
