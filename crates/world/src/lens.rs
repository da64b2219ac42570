//! A camera's lens and frame. Focal lengths are for a frame whose longer side is 36 mm.

use glam::Vec2;
use timberline_core::settings::{Limits, metres, range, settings};

/// The longer side of the frame, in millimetres.
pub const FRAME_SIDE: f32 = 36.0;
/// A free frame is as high as one of this shape, and as wide as its picture.
pub const USUAL_ASPECT: f32 = 16.0 / 9.0;
/// This focal length shows 50° from top to bottom in a free frame.
const USUAL_FOCAL_LENGTH: f32 = 21.713;
pub const FOCAL_LENGTHS: Limits = range(10.0, 600.0).unit("mm").log();
pub const FOCUS_DISTANCES: Limits = metres(0.3, 50_000.0).log();
/// A narrower frame counts as this one.
const LEAST_ASPECT: f32 = 0.1;
/// Detail follows a lens until it magnifies this many times as much as the usual one.
const MAX_ZOOM: f32 = 8.0;

settings! {
    struct Lens {
        /// The focal length, on a frame whose longer side is 36 mm.
        focal_length: f32 = USUAL_FOCAL_LENGTH => FOCAL_LENGTHS;
        /// The frame's width divided by its height. At 0 it is as high as a frame of 16:9, and as wide as the picture.
        aspect: f32 = 0.0 => range(0.0, 10.0);
        /// Blurs what is out of focus, in a picture that is refined or rendered with several samples.
        depth_of_field: bool = false;
        /// The distance that is sharp.
        focus: f32 = 10.0 => FOCUS_DISTANCES;
        /// A smaller number blurs more. Below 1, the land looks like a model.
        f_stop: f32 = 2.8 => range(0.01, 22.0).log();
    }
}

impl Copy for Lens {}

impl Lens {
    pub fn has_frame(&self) -> bool {
        self.aspect > 0.0
    }

    /// The frame's width divided by its height.
    pub fn frame_aspect(&self) -> f32 {
        if self.has_frame() { self.aspect.max(LEAST_ASPECT) } else { USUAL_ASPECT }
    }

    /// The frame's width and height, in millimetres.
    pub fn frame_size(&self) -> Vec2 {
        let aspect = self.frame_aspect();
        FRAME_SIDE * Vec2::new(aspect.min(1.0), (1.0 / aspect).min(1.0))
    }

    /// Half the frame's width and height, one metre ahead.
    pub fn half_frame(&self) -> Vec2 {
        0.5 * self.frame_size() / self.focal_length
    }

    /// The same for a picture of this `aspect`, which shows all of the frame.
    pub fn half_picture(&self, aspect: f32) -> Vec2 {
        let frame = self.half_frame();
        Vec2::new(aspect, 1.0) * if self.has_frame() { frame.y.max(frame.x / aspect) } else { frame.y }
    }

    /// How many times as far off the lens needs each level of detail as the usual lens does. It is at least 1.
    pub fn zoom(&self) -> f32 {
        (self.focal_length / USUAL_FOCAL_LENGTH).clamp(1.0, MAX_ZOOM)
    }

    /// The radius of the opening, in metres. It is 0 without depth of field.
    pub fn aperture_radius(&self) -> f32 {
        f32::from(self.depth_of_field) * 0.5e-3 * self.focal_length / self.f_stop
    }
}
