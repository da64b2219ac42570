//! What a film tells streaming, and what it learns from it. `render/photo/cross_fade.rs` explains its anchors.

use super::{camera::Camera, focus::LodCamera, quadtree::TileId};
use bevy::{platform::collections::HashSet, prelude::Resource};
use glam::Vec3;
use std::sync::Arc;

/// A frame of a film at which the detail is chosen.
#[derive(Clone, PartialEq)]
pub struct Anchor {
    pub lod_camera: LodCamera,
    /// The direction toward the sun, or the moon.
    pub light: Vec3,
    /// The cameras of all the frames that show this anchor's detail.
    pub cameras: Vec<Camera>,
}

/// In a film, the earlier and the later anchor between whose detail the frame fades. Their tiles are built in place of
/// the camera's own, and the maps of terrain shadows lie around the later one.
#[derive(Resource, Default)]
pub struct FilmAnchors(pub Option<[Arc<Anchor>; 2]>);

/// The tiles that are built for each of the [`FilmAnchors`].
#[derive(Resource, Clone, Default)]
pub struct AnchorTiles(pub [Arc<HashSet<TileId>>; 2]);
