//! Streaming in an `App` without a window, for `timberline render`, the benchmarks and the tests.

use super::{
    building::Backlog,
    camera::Camera,
    film::AnchorTiles,
    inputs::{OpenWorld, StreamSettings},
    sunlight::Sunlight,
    upload::Uploader,
    workers::{Waker, Workers},
};
use bevy::prelude::{App, Entity};
use std::{
    sync::{Arc, mpsc},
    time::Duration,
};
use timberline_core::{Progress, Result};
use timberline_world::World;

/// The longest that a wait lasts, and so how soon it notices that it was cancelled.
const LONGEST_WAIT: Duration = Duration::from_millis(50);

/// An app that runs only the streaming systems, one frame at a time.
pub struct Headless {
    pub app: App,
    camera: Entity,
    wakes: mpsc::Receiver<()>,
}

impl Headless {
    pub fn new(uploader: Uploader, settings: StreamSettings) -> Self {
        let mut app = App::new();
        app.insert_resource(uploader).insert_resource(settings).add_plugins(super::plugin);
        let (wake, wakes) = mpsc::sync_channel(1);
        app.world().resource::<Waker>().connect(move || _ = wake.try_send(()));
        Self { camera: app.world_mut().spawn_empty().id(), app, wakes }
    }

    /// Sets the world and the camera that the following frames build for.
    pub fn show(&mut self, world: Arc<World>, camera: Camera) {
        self.app.insert_resource(OpenWorld(world));
        self.app.world_mut().entity_mut(self.camera).insert(camera);
    }

    /// Waits until a window would be woken for another frame, or for a moment at most.
    pub fn wait(&self) {
        _ = self.wakes.recv_timeout(LONGEST_WAIT);
    }

    /// Builds all that is in view. A frame runs only when the workers are idle, so timing never changes the result.
    pub fn settle(&mut self, progress: &Progress) -> Result<()> {
        loop {
            while !self.workers().is_idle() {
                progress.advance(0)?;
                self.wait();
            }
            self.app.world().resource::<Uploader>().check()?;
            if let Some(failure) = self.workers().take_failure() {
                return Err(failure);
            }
            self.app.update();
            if self.app.world().resource::<Backlog>().is_empty() {
                return Ok(());
            }
        }
    }

    /// The maps of terrain shadows, once they are built.
    pub fn sunlight(&self) -> Option<Sunlight> {
        let entities = self.app.world();
        entities.try_query::<&Sunlight>()?.single(entities).ok().cloned()
    }

    /// The tiles that are built for a film's two anchors.
    pub fn anchor_tiles(&self) -> AnchorTiles {
        self.app.world().resource::<AnchorTiles>().clone()
    }

    fn workers(&self) -> &Workers {
        self.app.world().resource()
    }
}
