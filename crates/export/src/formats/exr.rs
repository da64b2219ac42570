//! Heights in metres as an OpenEXR picture of 32-bit floats.

use crate::{
    capabilities::Capabilities,
    heightmap::{EXR_BYTES_PER_SAMPLE, write_exr},
    output_file::OutputFile,
    writer::{RegionAssets, RegionContents, Writer},
};
use timberline_core::{Result, files::StagedFiles};

/// Writes `.exr` files.
pub struct ExrWriter;

impl Writer for ExrWriter {
    fn capabilities(&self) -> &'static Capabilities {
        &Capabilities::HEIGHTMAP
    }

    fn estimate_bytes(&self, contents: &RegionContents) -> f64 {
        contents.samples * EXR_BYTES_PER_SAMPLE
    }

    fn write(&self, output: &OutputFile, assets: &RegionAssets, staged: &mut StagedFiles) -> Result<u64> {
        let xs = output.columns();
        staged.write(&output.path, |file| write_exr(output, assets.range, |rows| output.heights(&xs, &rows), file))
    }
}
