//! Safe file access: reading within a size limit, and writing so that a failure or a killed process leaves the old
//! files intact. [`StagedFiles`] is the way to write, and [`open`] the way to read.

mod boundary;
mod checks;
mod paths;
mod reading;
mod recording;
mod replacing;
mod sources;
mod staged;
mod unfinished;
mod windows_names;
mod write_behind;

pub use self::{
    boundary::OutputBoundary, checks::*, paths::*, reading::*, replacing::wait_until_free, sources::SourceFiles,
    staged::*, unfinished::discard_unfinished_and_exit,
};
