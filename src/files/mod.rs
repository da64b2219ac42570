//! Reading files within a limit, and writing them so that a failure or a kill leaves the old ones whole.

mod checks;
mod paths;
mod reading;
mod replacing;
mod staged;
mod windows_names;

pub use self::{checks::*, paths::*, reading::*, replacing::wait_until_free, staged::*};
