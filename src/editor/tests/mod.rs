//! Tests that run the editor's plugins in an `App` without a window, and find each control by its label.

mod driver;
mod editing;
mod exporting;
mod files;
mod importing;
mod level;
mod masks;
mod photo;
mod placing;
