//! Heights as little-endian 16-bit numbers without a header.

use crate::{
    capabilities::Capabilities,
    heightmap::write_levels,
    output_file::OutputFile,
    writer::{RegionAssets, RegionContents, Writer},
};
use std::io::Write;
use timberline_core::{Result, files::StagedFiles};

/// Writes `.r16` and `.raw` files, which differ only in their names.
pub struct RawWriter;

impl Writer for RawWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities { headerless: true, ..Capabilities::HEIGHTMAP }
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        contents.samples * size_of::<u16>() as f64
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        staged.write(&output.path, |file| {
            write_levels(output, assets.range, u16::to_le, <[u8]>::to_vec, |bytes| file.write_all(&bytes))
        })
    }
}
