//! The estimated contents and size of an export, and how they are shown to the artist.

use crate::blocks::counts::BlockCounts;
use std::fmt;
use timberline_core::portable::Portable;
use timberline_models::tree::mesh::Detail;

/// About what an export will contain. The counts are totals over all files, unless they say otherwise.
pub struct Estimate {
    pub files: u64,
    /// The samples of one file along x and z. Both are zero for a view and for blocks.
    pub samples: [u64; 2],
    /// The blocks of one file, if the export is a region of blocks.
    pub blocks: Option<BlockCounts>,
    /// The triangles of the ground, its caves and its cliffs. Zero if the format has no mesh.
    pub triangles: u64,
    pub trees: u64,
    /// The number of rocks, small plants and props.
    pub props: u64,
    /// The triangles of all trees, rocks and props, with a model counted once for each of its instances.
    pub tree_triangles: u64,
    pub bytes: u64,
    /// The level of detail that the models will have.
    pub detail: Detail,
}

/// A count with commas between its thousands, such as "12,345".
pub fn format_count(count: u64) -> String {
    if count < 1000 { count.to_string() } else { format!("{},{:03}", format_count(count / 1000), count % 1000) }
}

/// A number of bytes in decimal units, such as "1.5 MB".
pub fn format_bytes(bytes: u64) -> String {
    let power = (bytes.max(1000).ilog10() / 3).min(6);
    format!("{:.1} {}B", bytes as f64 / 1000_f64.portable_powi(power as i32), char::from(b"kMGTPE"[power as usize - 1]))
}

impl fmt::Display for Estimate {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        if self.files > 1 {
            write!(out, "{} tiles of ", format_count(self.files))?;
        }
        if self.samples != [0; 2] {
            write!(out, "{} x {} samples, ", format_count(self.samples[0]), format_count(self.samples[1]))?;
        }
        if let Some(BlockCounts { size: [wide, _, deep], .. }) = self.blocks {
            write!(out, "{} x {} blocks, ", format_count(wide), format_count(deep))?;
        }
        if self.triangles > 0 {
            write!(out, "{} ground triangles, ", format_count(self.triangles))?;
        }
        if self.trees + self.props > 0 {
            let counts = [(self.trees, "trees"), (self.props, "rocks, plants and props")]
                .into_iter()
                .filter(|(count, _)| *count > 0);
            let counts: Vec<_> = counts.map(|(count, what)| format!("{} {what}", format_count(count))).collect();
            write!(out, "{}", counts.join(" and "))?;
            if self.tree_triangles > 0 {
                write!(
                    out,
                    " ({} triangles at {} detail)",
                    format_count(self.tree_triangles),
                    format!("{:?}", self.detail).to_lowercase()
                )?;
            }
            write!(out, ", ")?;
        }
        write!(out, "about {}", format_bytes(self.bytes))
    }
}
