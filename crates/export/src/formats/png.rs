//! Heights as a 16-bit greyscale PNG.

use crate::{
    capabilities::Capabilities,
    heightmap::{png_stream, write_levels},
    output_file::OutputFile,
    writer::{RegionAssets, RegionContents, Writer},
};
use png::{BitDepth, ColorType};
use timberline_core::{Result, files::StagedFiles};

/// Writes `.png` files.
pub struct PngWriter;

impl Writer for PngWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities::HEIGHTMAP
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        const PER_SAMPLE: f64 = 1.3;
        contents.samples * PER_SAMPLE
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        staged.write(&output.path, |file| {
            let mut picture = png_stream(file, output.lattice.samples(), ColorType::Grayscale, BitDepth::Sixteen)?;
            let mut rows = picture.stream_writer_with_size(1 << 16)?;
            let clamped = write_levels(output, assets.range, u16::to_be, &mut rows)?;
            rows.finish()?;
            picture.finish()?;
            Ok(clamped)
        })
    }
}
