//! The description of a render.

use super::script::{Frame, Script};
use crate::{
    render::renderer::DrawOptions,
    streaming::{camera::Camera, inputs::StreamSettings},
};
use std::{path::PathBuf, sync::Arc};
use timberline_core::files::SourceFiles;
use timberline_world::World;

/// What to render, and where to.
#[derive(Clone)]
pub struct PhotoJob {
    pub world: Arc<World>,
    pub script: Script,
    /// Its extension chooses the format. Several frames get a number each, unless they go into a film.
    pub output: PathBuf,
    pub size: [u32; 2],
    /// The number of draws that each pixel is the mean of.
    pub samples: u32,
    pub settings: StreamSettings,
    pub options: DrawOptions,
    /// The files that must never be replaced, and whether others may be.
    pub protected: SourceFiles,
    pub replaces: bool,
}

impl PhotoJob {
    pub(super) fn camera_of(&self, frame: &Frame) -> Camera {
        let [width, height] = self.size.map(|side| side as f32);
        Camera::from_view(&frame.view, width / height)
    }
}
