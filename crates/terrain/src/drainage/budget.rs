//! How much memory each of one world's drainage caches may take.

/// The most bytes that each cache may take.
#[derive(Clone, Copy)]
pub struct CacheBudget {
    pub divides: usize,
    pub networks: usize,
    pub catchments: usize,
    pub sectors: usize,
}

/// The budget for a lattice with the usual spacing, which is in metres.
const USUAL: CacheBudget =
    CacheBudget { divides: 8 << 20, networks: 32 << 20, catchments: 48 << 20, sectors: 104 << 20 };
const USUAL_SPACING: f32 = 125.0;

/// A finer lattice gets at most this many times the usual room for catchments and sectors.
const MOST_GROWTH: f32 = 1.875;

impl CacheBudget {
    /// A finer lattice has more catchments and sectors in view. Networks are read again only after an edit, so those
    /// around the camera are enough on any lattice.
    pub fn for_spacing(spacing: f32) -> Self {
        let density = (USUAL_SPACING / spacing) * (USUAL_SPACING / spacing);
        let grown = |bytes: usize| (bytes as f32 * density.clamp(1.0, MOST_GROWTH)) as usize;
        Self { catchments: grown(USUAL.catchments), sectors: grown(USUAL.sectors), ..USUAL }
    }
}
