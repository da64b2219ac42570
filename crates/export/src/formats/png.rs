//! Heights as a 16-bit greyscale PNG.

use crate::{
    banded_png::{BandedPng, PngLayout},
    capabilities::Capabilities,
    heightmap::write_levels,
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
            let layout =
                PngLayout { size: output.lattice.samples(), colour: ColorType::Grayscale, depth: BitDepth::Sixteen };
            let mut picture = BandedPng::start(file, layout)?;
            let compress = |rows: &[u8]| layout.compress(rows);
            let clamped = write_levels(output, assets.range, u16::to_be, compress, |band| picture.write(&band?))?;
            picture.finish()?;
            Ok(clamped)
        })
    }
}
