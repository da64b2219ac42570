//! Writes several PNGs of the same ground together, a band of rows at a time, with north at the top.

use crate::{
    banded_png::{BandedPng, PngLayout},
    lattice::Lattice,
    output_file::OutputFile,
    parallel::map_in_order,
};
use png::{BitDepth, ColorType};
use std::{
    io::{self, Write},
    ops::Range,
    path::PathBuf,
};
use timberline_core::{
    Result,
    colour::to_unorm8,
    files::{self, StagedFiles},
};
use timberline_terrain::heightfield::Heightfield;

/// The samples that each thread works on at once.
const BAND: u64 = 1 << 17;

/// The sRGB colour of each sample of `field`, as three bytes.
pub fn colour_bytes(output: &OutputFile, field: &Heightfield) -> Vec<u8> {
    output.plan.landscape.painter().colours(field).into_flattened().into_iter().map(to_unorm8).collect()
}

/// Streams an 8-bit PNG of `lattice` into each of `outputs`. `paint` gives the bytes of each picture for a band of
/// rows.
pub fn stream_pictures<W: Write + Send>(
    output: &OutputFile,
    lattice: &Lattice,
    outputs: impl Iterator<Item = (W, ColorType)>,
    paint: impl Fn(&Heightfield) -> Vec<Vec<u8>> + Sync,
) -> io::Result<()> {
    let start = |(file, colour)| {
        let layout = PngLayout { size: lattice.samples(), colour, depth: BitDepth::Eight };
        Ok((layout, BandedPng::start(file, layout)?))
    };
    let (layouts, mut pictures): (Vec<_>, Vec<_>) = outputs.map(start).collect::<io::Result<_>>()?;
    let compress = |rows: Range<u64>| {
        let samples = (rows.end - rows.start) * lattice.samples()[0];
        let painted = layouts.iter().zip(paint(&output.band(lattice, rows)));
        (samples, painted.map(|(layout, bytes)| layout.compress(&bytes)).collect::<Vec<_>>())
    };
    map_in_order(lattice.bands(BAND), compress, |(samples, bands)| {
        output.progress.advance(samples)?;
        pictures.iter_mut().zip(bands).try_for_each(|(picture, band)| picture.write(&band?))
    })?;
    pictures.into_iter().try_for_each(BandedPng::finish)
}

/// Stages a PNG file for each of `outputs`, as [`stream_pictures`] writes them.
pub fn write_pictures(
    output: &OutputFile,
    lattice: &Lattice,
    outputs: &[(PathBuf, ColorType)],
    paint: impl Fn(&Heightfield) -> Vec<Vec<u8>> + Sync,
    staged: &mut StagedFiles,
) -> Result<()> {
    let mut writers = outputs.iter().map(|(path, _)| staged.create(path)).collect::<Result<Vec<_>>>()?;
    let kinds = outputs.iter().map(|(_, kind)| *kind);
    stream_pictures(output, lattice, writers.iter_mut().zip(kinds), paint).map_err(files::write_error(&output.path))?;
    writers.iter_mut().try_for_each(Write::flush).map_err(files::write_error(&output.path))
}
