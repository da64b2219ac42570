//! Prepares the first world's land and solves its valleys while the window and the graphics device are still opening.

use super::{
    camera::Camera,
    draft::{FIRST_PICTURE_RANGE, sectors_in_sight},
};
use bevy::prelude::Resource;
use std::sync::{Arc, LazyLock};
use timberline_world::{Landscape, World};

/// The window's shape is not known yet, so it is taken to be this.
const USUAL_ASPECT: f32 = 1.4;

/// A landscape that the first thread to need it prepares.
pub type EarlyLandscape = Arc<LazyLock<Landscape, Box<dyn FnOnce() -> Landscape + Send>>>;

/// The landscape that the first rebuild starts from, if there is one.
#[derive(Resource, Default)]
pub struct HeadStart(Option<EarlyLandscape>);

impl HeadStart {
    /// Starts the work in the background.
    pub fn on(world: World) -> Self {
        if !world.terrain.drainage.carves_valleys() {
            return Self(None);
        }
        let camera = Camera::from_view(&world.view, USUAL_ASPECT);
        let landscape: EarlyLandscape =
            Arc::new(LazyLock::new(Box::new(move || Landscape::after_edit(&world, None, false))));
        let shared = landscape.clone();
        std::thread::spawn(move || {
            let sectors = sectors_in_sight(&shared.terrain, camera, FIRST_PICTURE_RANGE);
            shared.terrain.keep_valleys_near(camera.ground_position());
            shared.terrain.solve_valleys(&sectors, || false);
        });
        Self(Some(landscape))
    }

    pub(super) fn take(&mut self) -> Option<EarlyLandscape> {
        self.0.take()
    }
}
