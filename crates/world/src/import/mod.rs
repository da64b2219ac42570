//! Files into layers, one file here per kind.

pub mod heightmap;
