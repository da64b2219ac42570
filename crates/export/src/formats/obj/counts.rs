//! The running totals from which an OBJ's faces get their indices.

/// How many positions, UVs and normals the file has so far.
#[derive(Clone, Copy, Default)]
pub struct ElementCounts {
    pub positions: u64,
    pub uvs: u64,
    pub normals: u64,
}
