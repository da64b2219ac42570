//! The ground as it is drawn: the finest built tiles, pieced together without hole or overlap.

use super::{
    quadtree::{LodFocus, TileId},
    tile_geometry::FINE_STEPS,
    tile_mesh::TileMesh,
    tile_water::{PATCH_QUADS, WetPatch},
};
use bevy::{
    ecs::system::SystemParam,
    platform::collections::{HashMap, HashSet},
    prelude::Query,
};
use glam::{DVec2, DVec3, Vec3, Vec3Swizzles};
use timberline_core::math::saturate;
use timberline_terrain::{area::Area, solid::volume::AirSpan};
use timberline_world::camera::WADING_DEPTH;

/// A piece of ground to draw: a whole tile, or a quarter of one for which no finer tile is built.
pub struct TilePart<'a> {
    pub mesh: &'a TileMesh,
    /// The tile that this one morphs into. A root is its own parent.
    pub parent: &'a TileMesh,
    /// The quarter, numbered as [`TileId::children`] are, or `None` for the whole tile.
    pub quarter: Option<usize>,
    pub area: Area,
}

impl TilePart<'_> {
    pub fn id(&self) -> TileId {
        self.mesh.geometry.id
    }

    /// The side of the tile's patches, in metres.
    pub fn patch_side(&self) -> f64 {
        self.id().side() * PATCH_QUADS as f64 / self.mesh.geometry.quads as f64
    }

    /// The patches of this part that have water on them, each with its centre.
    pub fn wet_patches(&self) -> impl Iterator<Item = (&WetPatch, DVec2)> {
        let side = self.patch_side();
        let corner = self.id().area().min;
        let patches = self.mesh.geometry.water.iter().flat_map(|water| &water.patches);
        let centre = move |patch: &WetPatch| {
            corner + (DVec2::from(patch.corner.map(f64::from)) / PATCH_QUADS as f64 + 0.5) * side
        };
        patches.map(move |patch| (patch, centre(patch))).filter(|(_, centre)| self.area.contains(*centre))
    }
}

/// Gives a system the [`DrawnGround`].
#[derive(SystemParam)]
pub struct GroundQuery<'w, 's> {
    focus: Query<'w, 's, &'static LodFocus>,
    tiles: Query<'w, 's, (&'static TileId, &'static TileMesh)>,
}

impl GroundQuery<'_, '_> {
    /// Returns `None` until the root tile under the camera is built.
    pub fn get(&self) -> Option<DrawnGround<'_>> {
        let focus = *self.focus.single().ok()?;
        let tiles = self.tiles.iter().map(|(id, mesh)| (*id, mesh)).collect();
        let ground = DrawnGround { focus, lod_focus: focus, tiles };
        ground.tiles.contains_key(&TileId::root_at(focus.centre)).then_some(ground)
    }
}

/// The built tiles. It answers questions about the ground as it is drawn, without sampling any land.
pub struct DrawnGround<'a> {
    /// The camera's focus, which decides how far each tile has morphed.
    pub focus: LodFocus,
    /// The focus that chooses the tiles. It differs from the camera's only in a film.
    pub lod_focus: LodFocus,
    tiles: HashMap<TileId, &'a TileMesh>,
}

impl<'a> DrawnGround<'a> {
    /// Makes this the ground of a film's anchor, which has this `lod_focus` and only these `tiles`.
    pub fn hold(&mut self, lod_focus: LodFocus, tiles: &HashSet<TileId>) {
        self.lod_focus = lod_focus;
        self.tiles.retain(|id, _| id.is_root() || tiles.contains(id));
    }

    /// The parts that cover the ground in range exactly once, the nearest first.
    pub fn parts(&self) -> Vec<TilePart<'a>> {
        let mut parts = Vec::with_capacity(self.tiles.len());
        for root in self.focus.roots().filter_map(|root| self.tiles.get(&root)) {
            self.cover(root, root, &mut parts);
        }
        parts.sort_by_cached_key(|part| part.area.distance(self.focus.centre) as u32);
        parts
    }

    /// The tile, if it is built and near enough to be drawn in place of its quarter of its parent.
    fn finer(&self, id: TileId) -> Option<&'a TileMesh> {
        self.tiles.get(&id).copied().filter(|_| self.lod_focus.wants(id))
    }

    /// Covers a tile's ground with the finest tiles that are built. A missing tile leaves no hole, since its parent is
    /// drawn there.
    fn cover(&self, mesh: &'a TileMesh, parent: &'a TileMesh, parts: &mut Vec<TilePart<'a>>) {
        let id = mesh.geometry.id;
        let children = id.children().map(|children| children.map(|child| (child, self.finer(child))));
        let Some(children) = children.filter(|children| children.iter().any(|(_, finer)| finer.is_some())) else {
            parts.push(TilePart { mesh, parent, quarter: None, area: id.area() });
            return;
        };
        for (quarter, (child, finer)) in children.into_iter().enumerate() {
            if let Some(finer) = finer {
                self.cover(finer, mesh, parts);
            } else if self.focus.reaches(child) {
                parts.push(TilePart { mesh, parent, quarter: Some(quarter), area: child.area() });
            }
        }
    }

    /// The tile that is drawn at `point`.
    pub fn mesh_at(&self, point: DVec2) -> Option<&'a TileMesh> {
        let mut mesh = *self.tiles.get(&TileId::root_at(point))?;
        let below = |id: TileId| id.children()?.into_iter().find(|child| child.area().contains(point));
        while let Some(finer) = below(mesh.geometry.id).and_then(|child| self.finer(child)) {
            mesh = finer;
        }
        Some(mesh)
    }

    /// The height of `mesh` at `point`, morphed as it is for a camera at `eye`.
    pub fn height_on(&self, mesh: &TileMesh, point: DVec2, eye: DVec2) -> f32 {
        let (start, end) = self.focus.morph_range(mesh.geometry.id);
        let distance = point.distance(eye).max(self.focus.clearance) as f32;
        mesh.geometry.height_at(point, saturate((distance - start) / (end - start)))
    }

    pub fn height_at(&self, point: DVec2) -> Option<f32> {
        Some(self.height_on(self.mesh_at(point)?, point, self.focus.centre))
    }

    /// The height of the ground, or of a river or lake that is more than `depth` deep over it, less that depth.
    pub fn surface_at(&self, point: DVec2, depth: f32) -> Option<f32> {
        let water = self.mesh_at(point)?.geometry.water_at(point);
        Some(self.height_at(point)?.max(water.map_or(f32::MIN, |level| level - depth)))
    }

    /// The span of air that holds `point`, or else the next one above it. In water, its floor is where a camera wades.
    pub fn air_span_at(&self, point: DVec3) -> Option<AirSpan> {
        let geometry = &self.mesh_at(point.xz())?.geometry;
        let Some(collision) = geometry.collision() else {
            return self.surface_at(point.xz(), WADING_DEPTH).map(AirSpan::open);
        };
        let span = collision.at(point);
        let water = geometry.water_at(point.xz()).filter(|_| span.is_open() && geometry.blocks.is_none());
        Some(AirSpan { floor: water.map_or(span.floor, |level| span.floor.max(level - WADING_DEPTH)), ..span })
    }

    /// Whether the tile at `point` has all the detail that it can get, and so all its caves.
    pub fn is_finest_at(&self, point: DVec2) -> bool {
        self.mesh_at(point).is_some_and(|mesh| mesh.geometry.id.level == 0 && mesh.geometry.steps == FINE_STEPS)
    }

    /// How many metres `point` is above the floor or the water under it. This is negative inside rock.
    fn height_above_floor(&self, point: DVec3) -> Option<f64> {
        let geometry = &self.mesh_at(point.xz())?.geometry;
        let Some(span) = geometry.collision().map(|collision| collision.at(point)) else {
            return Some(point.y - f64::from(self.surface_at(point.xz(), 0.0)?));
        };
        let water = geometry.water_at(point.xz()).filter(|_| span.is_open());
        Some(point.y - f64::from(span.floor.max(water.unwrap_or(f32::MIN))))
    }

    /// Where a ray first meets the ground, a cave's wall, a river or a lake. A ray of the top view, which points
    /// straight down, also meets ground that is higher than its origin.
    pub fn raycast(&self, (from, direction): (DVec3, Vec3)) -> Option<DVec3> {
        if direction == Vec3::NEG_Y {
            return Some(from.with_y(self.surface_at(from.xz(), 0.0)?.into()));
        }
        let at = |distance: f64| from + direction.as_dvec3() * distance;
        let above = |distance: f64| self.height_above_floor(at(distance));
        // March in steps that suit the gap below the ray, and then bisect the last step.
        let mut near = 0.0;
        let mut far = 0.0;
        while let gap @ 0.0.. = above(far)? {
            near = far;
            far += (0.4 * gap).max(0.2 + 0.01 * far);
            if far > self.focus.range {
                return None;
            }
        }
        for _ in 0..14 {
            let middle = (near + far) / 2.0;
            if above(middle)? >= 0.0 { near = middle } else { far = middle }
        }
        Some(at(far))
    }
}
