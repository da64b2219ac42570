//! Tests of the state machine on a real folder. Each test decides when jobs run and when time passes.

mod cases;
mod damaged_files;
mod harness;
mod property;
