//! The chunk-streaming systems: they spawn the ground tiles that the camera needs, build them, and despawn those
//! that it has left behind.

use super::{
    building::{Stale, Wanted},
    camera::Camera,
    draft::FirstDraft,
    film::{Anchor, AnchorTiles, FilmAnchors},
    inputs::{OpenWorld, StreamSettings},
    quadtree::{LodFocus, TileId},
    shown::{NewestWorld, ShownWorld},
    sight::Sight,
    sunlight::Sunlight,
    tile_geometry::{COARSE_STEPS, FINE_STEPS},
    tile_mesh::TileMesh,
    tile_selection::TileSelector,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::{
    ecs::query::QueryData,
    platform::collections::{HashMap, HashSet},
    prelude::*,
};

/// A film builds the tiles out of view within this many radii of the far shadow cascade. Otherwise their shadows would
/// change shape as they came into view.
const FILM_CASTER_REACH: f32 = 2.0;

/// A tile that is no longer wanted, and is kept in case the camera comes back.
#[derive(Component)]
pub struct Cached {
    /// The number of the frame in which the tile was last wanted.
    since: u64,
}

/// An edit has changed the land under this tile, or its materials. Its mesh is replaced or removed when the rebuild is
/// done.
#[derive(Component)]
#[component(storage = "SparseSet")]
pub struct Rebuilding {
    /// The steps of the mesh that the rebuild brings, or 0 if it brings none.
    pub steps: usize,
}

#[derive(QueryData)]
pub struct Tile {
    entity: Entity,
    id: &'static TileId,
    mesh: Option<&'static TileMesh>,
    wanted: Option<&'static Wanted>,
    job: Option<&'static Building<TileMesh>>,
    rebuilding: Option<&'static Rebuilding>,
    stale: Has<Stale>,
}

/// The tiles of a film's `anchor`: those that its cameras see, and those that may cast shadows near them.
fn tiles_of(anchor: &Anchor, selector: &TileSelector, settings: &StreamSettings) -> HashSet<TileId> {
    let focus = &anchor.lod_camera.focus;
    let caster_reach = f64::from(FILM_CASTER_REACH * settings.quality.budget().shadow_reach[1]);
    let is_needed = |&(id, is_seen): &(TileId, bool)| is_seen || id.area().distance(focus.centre) < caster_reach;
    selector.select(focus, &anchor.cameras).into_iter().filter(is_needed).map(|(id, _)| id).collect()
}

/// Spawns the tiles that are wanted, and moves the others to the cache.
pub(super) fn select_tiles(
    mut commands: Commands,
    camera: Single<(&Camera, &LodFocus)>,
    sunlight: Single<&Sunlight>,
    tiles: Query<Tile>,
    (world, shown, settings): (Res<OpenWorld>, Option<Res<ShownWorld>>, Res<StreamSettings>),
    (anchors, mut anchor_tiles): (Res<FilmAnchors>, ResMut<AnchorTiles>),
    mut frame_number: Local<u64>,
) {
    let (camera, focus) = *camera;
    let selector = TileSelector {
        built_heights: tiles.iter().filter_map(|tile| Some((*tile.id, tile.mesh?.geometry.height_range))).collect(),
        all_heights: sunlight.maps[2].range,
        sea_level: world.0.sea.surface(),
        solid: shown.as_ref().and_then(|shown| shown.landscape.solid.as_ref()),
    };
    let selected = match &anchors.0 {
        None => selector.select(focus, &[*camera]),
        Some(anchors) => {
            anchor_tiles.0 = anchors.each_ref().map(|anchor| tiles_of(anchor, &selector, &settings).into());
            let [earlier, later] = &anchor_tiles.0;
            earlier.union(later).map(|&id| (id, true)).collect()
        }
    };
    let mut unvisited: HashMap<_, _> = tiles.iter().map(|tile| (*tile.id, tile)).collect();
    for (id, in_view) in selected {
        let wanted = Wanted { in_view };
        match unvisited.remove(&id) {
            None => _ = commands.spawn((id, wanted)),
            Some(tile) if tile.wanted != Some(&wanted) => {
                _ = commands.entity(tile.entity).insert(wanted).remove::<Cached>()
            }
            Some(_) => {}
        }
    }

    *frame_number += 1;
    for tile in unvisited.values() {
        if tile.mesh.is_none() {
            commands.entity(tile.entity).despawn();
        } else if tile.wanted.is_some() {
            commands
                .entity(tile.entity)
                .remove::<(Wanted, Building<TileMesh>)>()
                .insert(Cached { since: *frame_number });
        }
    }
}

/// What a tile needs next.
#[derive(Clone, Copy)]
enum Need {
    /// The tile has no mesh, and needs a coarse one quickly.
    Draft,
    /// The tile has a coarse mesh, and needs the fine one.
    Detail,
    /// The tile needs a new canopy and new paint, on the same geometry.
    Repaint,
}

impl TileItem<'_, '_> {
    fn need(&self) -> Option<Need> {
        let built = self.mesh.map_or(0, |mesh| mesh.geometry.steps);
        let is_outdated = self.stale || self.mesh.is_some_and(|mesh| mesh.materials.is_rough);
        match self.rebuilding.map_or(built, |rebuilding| rebuilding.steps) {
            0 => Some(Need::Draft),
            1..FINE_STEPS => Some(Need::Detail),
            _ => (is_outdated && self.rebuilding.is_none()).then_some(Need::Repaint),
        }
    }

    fn is_in_view(&self) -> bool {
        self.wanted.is_some_and(|wanted| wanted.in_view)
    }

    fn priority(&self, need: Need, focus: &LodFocus, sight: &Sight) -> Priority {
        let (draft, detail) = if self.is_in_view() {
            (JobKind::Draft, if sight.hides_tile(*self.id) { JobKind::Unseen } else { JobKind::Detail })
        } else {
            (JobKind::HiddenDraft, JobKind::HiddenDetail)
        };
        // Within a tile's own width of the camera, its children are drawn in its place, so it is no more urgent there.
        let distance = self.id.area().distance(focus.centre).max(self.id.side()) as u32;
        match need {
            // The coarsest drafts come first, since they can stand in for all the others.
            Need::Draft => Priority::new(draft, u32::from(u8::MAX - self.id.level)),
            Need::Detail => Priority::new(detail, distance),
            Need::Repaint => Priority::new(detail, distance / 4),
        }
    }
}

/// Queues a job for each wanted tile that needs one, and updates the priorities of those that wait.
pub(super) fn build_tiles(
    mut commands: Commands,
    tiles: Query<Tile, With<Wanted>>,
    focus: Single<&LodFocus>,
    sight: Res<Sight>,
    (newest, mut first_draft): (Res<NewestWorld>, ResMut<FirstDraft>),
    settings: Res<StreamSettings>,
    workers: Res<Workers>,
) {
    let is_fine = |tile: TileItem| tile.need().is_none() || !tile.is_in_view();
    first_draft.0.take_if(|_| !tiles.is_empty() && tiles.iter().all(is_fine));
    // During a drag, jobs for hidden tiles would be cancelled before their turn came.
    let all_round = settings.builds_out_of_view && !newest.is_changed();
    for tile in &tiles {
        let Some(need) = tile.need() else { continue };
        let priority = tile.priority(need, &focus, &sight);
        if let Some(job) = tile.job {
            job.set_priority(priority);
        } else if tile.is_in_view() || all_round {
            let id = *tile.id;
            let newest = newest.clone();
            let job = match (need, tile.mesh) {
                (Need::Repaint, Some(mesh)) => {
                    let mesh = mesh.clone();
                    workers.start(priority, move || mesh.repainted(newest.prepared()))
                }
                (Need::Draft, _) => {
                    let first_draft = first_draft.0.clone();
                    workers.start(priority, move || {
                        let prepared = newest.prepared();
                        let terrain = first_draft.as_ref().unwrap_or(&prepared.landscape.terrain);
                        TileMesh::of_terrain(prepared, terrain, id, COARSE_STEPS)
                    })
                }
                _ => workers.start(priority, move || TileMesh::build(newest.prepared(), id, FINE_STEPS)),
            };
            commands.entity(tile.entity).insert(job);
        }
    }
}

/// Despawns the tiles that were wanted longest ago, until the rest fit the cache.
pub(super) fn evict_tiles(
    mut commands: Commands,
    tiles: Query<(Entity, &Cached, &TileMesh)>,
    settings: Res<StreamSettings>,
    workers: Res<Workers>,
) {
    let mut bytes: usize = tiles.iter().map(|(.., mesh)| mesh.bytes()).sum();
    if bytes <= settings.cache {
        return;
    }
    for (entity, _, mesh) in tiles.iter().sort_by_key::<&Cached, _>(|cached| cached.since) {
        if bytes <= settings.cache {
            break;
        }
        bytes -= mesh.bytes();
        workers.free(mesh.clone());
        commands.entity(entity).despawn();
    }
}
