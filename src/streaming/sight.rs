//! Finds the tiles and chunks that the picture really shows, by marching rays over the coarse ground. The others in
//! the camera's frustum lie behind ridges, and get their detail last.

use super::{
    building::Wanted,
    camera::{Camera, VIEW_MARGIN},
    draft::Picture,
    ground::{DrawnGround, GroundQuery},
    quadtree::TileId,
    shown::{PreparedWorld, ShownWorld},
    tile_mesh::TileMesh,
};
use bevy::{platform::collections::HashSet, prelude::*};
use glam::DVec2;
use std::{
    f32::consts::PI,
    sync::{Arc, Weak},
};
use timberline_terrain::{
    area::{Area, ChunkCoord},
    drainage::sketch::ShownGround,
};

/// The angle between two rays with the usual lens, in radians.
const RAY_ANGLE: f32 = 0.02;

/// A ray advances by this share of its length, and by at least this many metres.
const STEP_SHARE: f64 = 0.06;
const SHORTEST_STEP: f64 = 8.0;

/// The fine ground may lie this many metres from the coarse, plus this share of its distance.
const GROUND_ERROR: f32 = 4.0;
const GROUND_ERROR_SHARE: f32 = 0.006;

/// What the resting camera sees. While it moves, nothing counts as hidden.
#[derive(Resource, Default)]
pub struct Sight {
    /// The camera of the last frame.
    camera: Option<Camera>,
    seen: Option<Seen>,
}

impl Sight {
    pub fn hides_tile(&self, tile: TileId) -> bool {
        self.seen.as_ref().is_some_and(|seen| !seen.tiles.contains(&tile))
    }

    pub fn hides_chunk(&self, chunk: ChunkCoord) -> bool {
        self.seen.as_ref().is_some_and(|seen| !seen.chunks.contains(&chunk))
    }

    pub fn hides_area(&self, area: Area) -> bool {
        self.seen.as_ref().is_some_and(|seen| !seen.picture.iter().any(|spot| area.contains(spot.point)))
    }

    pub(super) fn picture(&self) -> Picture {
        self.seen.as_ref().map(|seen| seen.picture.clone())
    }
}

#[derive(Default)]
struct Seen {
    /// The world whose ground was looked at.
    world: Weak<PreparedWorld>,
    tiles: HashSet<TileId>,
    chunks: HashSet<ChunkCoord>,
    /// Each spot's size is the angle that it fills along its ray, in radians.
    picture: Arc<Vec<ShownGround>>,
}

/// The angle in radians between the camera's heading and the furthest bearing that its picture shows.
fn half_field(camera: &Camera) -> f32 {
    let half = camera.half_extent();
    let ahead = camera.pitch.cos() - half.y * camera.pitch.sin().abs();
    if ahead > 0.0 { (half.x / ahead).atan() } else { PI }
}

/// The tile that is drawn at `point`, with its quarter that holds the point.
fn drawn_quarter<'a>(ground: &DrawnGround<'a>, point: DVec2) -> Option<(Area, &'a TileMesh)> {
    let mesh = ground.mesh_at(point)?;
    let side = mesh.geometry.id.side() / 2.0;
    Some((Area::square((point / side).floor() * side, side), mesh))
}

impl Seen {
    fn from(camera: &Camera, ground: &DrawnGround, shown: &ShownWorld) -> Self {
        let mut seen = Self { world: Arc::downgrade(shown), ..Self::default() };
        let angle = RAY_ANGLE / ground.focus.zoom;
        let rays = (half_field(camera) / angle).ceil() as i32;
        for ray in -rays..=rays {
            let (east, north) = f64::from(camera.heading + ray as f32 * angle).sin_cos();
            seen.march(camera, ground, DVec2::new(east, -north), shown.landscape.world.sea.surface());
        }
        seen
    }

    /// Notes all that rises above the nearer ground along one bearing.
    fn march(&mut self, camera: &Camera, ground: &DrawnGround, direction: DVec2, sea_level: f32) {
        let frustum = camera.frustum();
        // The steepest rise per metre from the eye to any ground so far.
        let mut horizon = f32::MIN;
        // The same without any allowance for the coarse ground's error.
        let mut skyline = f32::MIN;
        let mut distance = 1.0;
        let mut quarter: Option<(Area, &TileMesh)> = None;
        while distance < ground.focus.range {
            let step = (STEP_SHARE * distance).max(SHORTEST_STEP);
            let point = camera.ground_position() + direction * distance;
            // The search for the drawn tile is slow, and gives the same one all over a quarter of it.
            quarter = quarter.filter(|(area, _)| area.contains(point)).or_else(|| drawn_quarter(ground, point));
            let Some((_, mesh)) = quarter else { return };
            let height = mesh.geometry.height_at(point, 0.0).max(sea_level);
            let rise_to = |height: f32| (height - camera.position.y as f32) / distance as f32;
            let error = GROUND_ERROR + GROUND_ERROR_SHARE * distance as f32;
            let around = Area::bounding([point]).grown(step / 2.0);
            let shows =
                |up: f32| rise_to(height + up) >= horizon && frustum.sees(around, (height - error, height + up));
            if shows(error + VIEW_MARGIN) {
                self.chunks.insert(ChunkCoord::containing(point));
            }
            if shows(error) {
                let id = mesh.geometry.id;
                self.tiles.insert(id);
                let morphs = (distance + step).max(ground.focus.clearance) as f32 > ground.focus.morph_range(id).0;
                self.tiles.extend(morphs.then(|| id.parent()));
                let size = (rise_to(height).atan() - skyline.atan()).max(0.0);
                Arc::make_mut(&mut self.picture).push(ShownGround { point, size });
            }
            skyline = skyline.max(rise_to(height));
            horizon = horizon.max(rise_to(height - error));
            distance += step;
        }
    }
}

/// Forgets what was seen when the camera moves, and looks again once it rests over a new world's coarse ground.
pub(super) fn look(
    mut sight: ResMut<Sight>,
    camera: Single<&Camera>,
    ground: GroundQuery,
    unbuilt: Query<&Wanted, (With<TileId>, Without<TileMesh>)>,
    shown: Res<ShownWorld>,
) {
    let has_moved = sight.camera.replace(**camera) != Some(**camera);
    // Heights say nothing of what shows through an arch or from a cave.
    if has_moved || camera.top_view.is_some() || shown.landscape.solid.is_some() {
        sight.seen = None;
        return;
    }
    let is_current = sight.seen.as_ref().is_some_and(|seen| seen.world.as_ptr() == Arc::as_ptr(&shown));
    // The frame that first shows an edit is not held up for this.
    if !is_current && !shown.is_changed() {
        let is_ground_whole = !unbuilt.iter().any(|wanted| wanted.in_view);
        sight.seen = ground.get().filter(|_| is_ground_whole).map(|ground| Seen::from(&camera, &ground, &shown));
    }
}
