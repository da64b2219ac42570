//! The state machine on a real folder, with the test deciding when each job runs and when time passes.

mod cases;
mod damaged_files;
mod desk;
mod property;
