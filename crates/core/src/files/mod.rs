//! Reading files within a limit, and writing them so that a failure or a kill leaves the old ones whole.

mod boundary;
mod checks;
mod paths;
mod reading;
mod recording;
mod replacing;
mod sources;
mod staged;
mod windows_names;

pub use self::{
    boundary::Boundary, checks::*, paths::*, reading::*, replacing::wait_until_free, sources::Sources, staged::*,
};
