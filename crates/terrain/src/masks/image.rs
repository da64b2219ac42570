//! A picture that is laid on the world as a mask. It is read, cached and limited as a heightmap is.

use crate::{
    area::{Area, SamplePoints},
    heightmap::{
        elevation_file::ElevationFile,
        settings::{Coding, Image, PATH, Reading, WIDTH},
    },
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{
    Result,
    settings::{POSITION, degrees, settings},
};

settings! {
    struct MaskImage {
        /// The picture, relative to the world file. White is 1, and black and all outside the picture are 0.
        file: String = String::new() => PATH;
        /// Where the picture's centre lies, west to east.
        x: f64 = 0.0 => POSITION;
        /// Where the picture's centre lies, north to south.
        z: f64 = 0.0 => POSITION;
        /// The distance from the picture's first column to its last.
        width: f64 = 2048.0 => WIDTH;
        /// Turns the picture clockwise, seen from above.
        rotation: f64 = 0.0 => degrees(-180.0, 180.0);
    }
}

impl MaskImage {
    /// The settings of a heightmap that lies where this picture does, and reads it as grey levels.
    pub fn as_heightmap(&self) -> Image {
        let Self { ref file, x, z, width, rotation } = *self;
        let reading = Reading { values: Coding::Levels, ..Reading::default() };
        Image { file: file.clone(), x, z, width, rotation, reading, ..Image::default() }
    }
}

/// A mask's picture, prepared for sampling.
pub(super) struct PlacedMaskImage {
    grid: Arc<ElevationFile>,
    placement: Image,
}

impl PlacedMaskImage {
    pub fn new(settings: &MaskImage) -> Result<Self> {
        let placement = settings.as_heightmap();
        Ok(Self { grid: placement.read()?, placement })
    }

    /// A rectangle outside which the picture is 0.
    fn area(&self) -> Area {
        self.placement.footprint(self.grid.size).grown(self.placement.spacing(self.grid.size).x)
    }

    pub fn values(&self, points: SamplePoints) -> Vec<f32> {
        let last = DVec2::from(self.grid.size.map(|count| (count - 1) as f64));
        let spacing = self.placement.spacing(self.grid.size);
        let to_picture = self.placement.axes().transpose();
        let mut values = vec![0.0; points.count()];
        points.for_each_within(self.area(), |index, point| {
            let texel = to_picture * (point - self.placement.centre()) / spacing + last / 2.0;
            // The outermost texels reach half a step beyond their centres, as they do in a paint program.
            if texel.min_element() >= -0.5 && (texel - last).max_element() <= 0.5 {
                values[index] = snapped_to_ends(self.grid.bilinear(texel));
            }
        });
        values
    }
}

/// Makes black exactly 0 and white exactly 1. Smoothing the steps of an 8-bit picture moves them by up to half a level,
/// which would be enough for a stray tree on black ground.
fn snapped_to_ends(value: f32) -> f32 {
    const TOLERANCE: f32 = 0.75 / 255.0;
    if (TOLERANCE..=1.0 - TOLERANCE).contains(&value) { value } else { value.round() }
}
