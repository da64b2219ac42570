//! Turns outside files into terrain layers, with one module for each kind of file.

pub mod heightmap;
