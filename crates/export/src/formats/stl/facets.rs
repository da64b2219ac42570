//! The binary layout of an STL file, and the frame of its coordinates.

use crate::output_file::OutputFile;
use glam::{DVec2, Vec3};
use std::io::{self, Seek, SeekFrom, Write};
use timberline_core::{Result, files::StagedFiles};

/// The longer side of the solid, in millimetres, if the options give none.
const DEFAULT_SIZE: f32 = 100.0;

/// The thickness of the base under the lowest ground, as a share of the solid's longer side.
const BASE: f32 = 0.03;

/// A triangle whose corners run anticlockwise as seen from outside.
pub type Facet = [Vec3; 3];

/// Maps the world onto the printer's bed: millimetres, with X east, Y north and Z up.
pub struct PrintBed {
    origin: DVec2,
    /// Millimetres per metre.
    pub scale: f64,
    /// The thickness of the base, in millimetres.
    pub base: f32,
    /// The middle of the solid's underside, which is a fan of triangles around this point.
    pub floor_centre: Vec3,
}

impl PrintBed {
    pub fn new(output: &OutputFile) -> Self {
        let options = &output.plan.options;
        let size = options.print_size.unwrap_or(DEFAULT_SIZE);
        let scale = f64::from(size) / options.area().size().max_element();
        let bed = Self { origin: output.plan.origin, scale, base: BASE * size, floor_centre: Vec3::ZERO };
        Self { floor_centre: bed.under(output.lattice.area().centre()), ..bed }
    }

    /// The point of the bed that lies under the world's x and z.
    pub fn under(&self, point: DVec2) -> Vec3 {
        Vec3::new(((point.x - self.origin.x) * self.scale) as f32, ((self.origin.y - point.y) * self.scale) as f32, 0.0)
    }
}

type FacetSink<'a> = &'a mut (dyn FnMut(&[Facet]) -> io::Result<()> + Send);

/// Stages a binary STL of the facets that `stream` passes to its argument.
pub fn write_facets(
    output: &OutputFile,
    staged: &mut StagedFiles,
    stream: impl FnOnce(FacetSink) -> io::Result<()>,
) -> Result<()> {
    staged.write(&output.path, |file| {
        let mut count = 0;
        // The header has 80 bytes of text, and then 4 for the number of facets, which is filled in at the end.
        write!(file, "{:84}", "Timberline terrain, millimetres, Z up")?;
        stream(&mut |facets| {
            count += facets.len();
            facets.iter().try_for_each(|&[a, b, c]| {
                let numbers = [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                    .map(|vector| vector.to_array().map(f32::to_le_bytes));
                file.write_all(numbers.as_flattened().as_flattened()).and_then(|()| file.write_all(&[0, 0]))
            })
        })?;
        let count = u32::try_from(count)
            .map_err(|_| io::Error::other("it has more triangles than an STL can count; use `options.tiled`"))?;
        file.seek(SeekFrom::Start(80)).and_then(|_| file.write_all(&count.to_le_bytes()))
    })
}
