//! Applies an edit to the view. One job prepares the new world and coarsely builds all of it that is in view, so that a
//! single frame swaps the old land for the new. Edits that arrive meanwhile wait, and are then applied together.

use super::{
    building::{Revision, Stale, Wanted},
    camera::Camera,
    change::{Change, LandChange},
    chunk_trees::ChunkTrees,
    draft::{FIRST_PICTURE_RANGE, FirstDraft, draft_terrain},
    focus::Clearance,
    head_start::HeadStart,
    inputs::{Dragging, OpenWorld, Regenerate, StreamSettings, TintedMask},
    look_ahead::LookAhead,
    quadtree::TileId,
    shown::{NewestWorld, Origin, ShownWorld, WantedWorld},
    sight::Sight,
    sun::SunEntity,
    sunlight::{self, Sunlight, SunlightPlan},
    tile_geometry::{COARSE_STEPS, COARSEST_STEPS, FINE_STEPS},
    tile_mesh::TileMesh,
    tiles::Rebuilding,
    tree_cells::TreeChunk,
    upload::Uploader,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::{ecs::system::SystemParam, prelude::*};
use rayon::prelude::*;
use std::sync::Arc;
use timberline_terrain::{Terrain, area::Area};
use timberline_world::scatter::survey::SURVEY_REACH;

/// About how many samples of eroded land one core takes in 10 ms.
const SAMPLES_PER_FRAME: usize = 50_000;

/// If a brush stroke touches no more tiles than this, they are built in full at once.
const FEW_TILES: usize = 24;

/// The state of the job that applies an edit.
#[derive(Resource, Default)]
pub struct Rebuild {
    /// A job that has failed stays here until the next rebuild starts.
    job: Option<Building<Rebuilt>>,
    /// Whether a [`Regenerate`] message waits for the next rebuild.
    regenerate: bool,
}

impl Rebuild {
    pub fn is_running(&self) -> bool {
        self.job.as_ref().is_some_and(|job| !job.has_failed())
    }
}

pub(super) fn is_done(rebuild: Res<Rebuild>) -> bool {
    rebuild.job.is_none()
}

/// The result of a rebuild.
struct Rebuilt {
    shown: ShownWorld,
    /// The land that the meshes and the sunlight were sampled from.
    terrain: Terrain,
    meshes: Vec<(Entity, TileMesh)>,
    /// This is `None` if the sunlight that is shown still holds.
    sunlight: Option<Sunlight>,
}

/// What a rebuild does for one tile.
enum TileWork {
    Sample(TileId),
    /// Only the materials have changed, so the tile keeps its land.
    MapMaterials(TileMesh),
}

type TileState<'a> = (Entity, &'a TileId, Option<&'a TileMesh>, Option<&'a Wanted>);

/// The entities that an edit can make stale.
#[derive(SystemParam)]
pub(super) struct BuiltEntities<'w, 's> {
    commands: Commands<'w, 's>,
    tiles: Query<'w, 's, TileState<'static>>,
    chunks: Query<'w, 's, (Entity, &'static TreeChunk)>,
    sun: Single<'w, 's, (Entity, Option<&'static Sunlight>), With<SunEntity>>,
    camera: Single<'w, 's, (Entity, &'static Camera)>,
}

/// The world and settings that should be shown, and the worlds that they are compared with.
#[derive(SystemParam)]
pub(super) struct RebuildInputs<'w, 's> {
    world: Res<'w, OpenWorld>,
    settings: Res<'w, StreamSettings>,
    dragging: Res<'w, Dragging>,
    tinted_mask: Res<'w, TintedMask>,
    regenerate: MessageReader<'w, 's, Regenerate>,
    newest: Option<Res<'w, NewestWorld>>,
    shown: Option<Res<'w, ShownWorld>>,
}

/// If the world has changed, marks what is stale and queues the rebuild.
pub(super) fn start(
    mut rebuild: ResMut<Rebuild>,
    mut inputs: RebuildInputs,
    mut built: BuiltEntities,
    (mut look_ahead, mut head_start, mut first_draft): (ResMut<LookAhead>, ResMut<HeadStart>, ResMut<FirstDraft>),
    sight: Res<Sight>,
    uploader: Res<Uploader>,
    workers: Res<Workers>,
) {
    let world = &inputs.world.0;
    let quality = inputs.settings.quality;
    let tinted_mask = &inputs.tinted_mask.0;
    rebuild.regenerate |= inputs.regenerate.read().count() > 0;
    let last = inputs.newest.as_deref().filter(|last| last.quality == quality && !rebuild.regenerate);
    let preview = inputs.dragging.0;
    let preview_ends = !preview && inputs.shown.as_ref().is_some_and(|shown| shown.landscape.terrain.is_preview());
    let is_current = last.is_some_and(|last| Arc::ptr_eq(&last.world, world) && last.tinted_mask == *tinted_mask)
        && !(preview_ends && rebuild.job.is_none());
    if rebuild.is_running() || is_current {
        return;
    }
    // After a failed rebuild, nothing that was built can be trusted.
    let last = last.filter(|_| rebuild.job.is_none());
    let mut change = last.map_or(Change::EVERYTHING, |last| {
        Change::between(&last.world, world, preview).with_tint((&last.world, &last.tinted_mask), (world, tinted_mask))
    });
    if preview_ends {
        change.land = LandChange::Everywhere;
    }
    let previous = last.and(inputs.shown.as_ref()).map(|shown| shown.0.clone());
    let wanted = WantedWorld { world: world.clone(), quality, tinted_mask: tinted_mask.clone() };
    let solved_ahead = look_ahead.take(&wanted, &workers).filter(|_| !preview && previous.is_some());
    let origin = match (previous, head_start.take()) {
        (Some(previous), _) => Origin::Edit(previous),
        (None, Some(landscape)) => Origin::HeadStart(landscape),
        (None, None) => Origin::Nothing,
    };
    let newest = solved_ahead.unwrap_or_else(|| NewestWorld::new(uploader.clone(), wanted, origin, preview));
    built.commands.insert_resource(newest.clone());
    first_draft.0 = None;

    let (tiles, steps) = built.invalidate_tiles(&change, inputs.settings.threads);
    built.invalidate_trees_and_clearance(&change);
    let plan =
        SunlightPlan::new(world, built.camera.1.ground_position(), inputs.settings.range(), sunlight::COARSE_SIDE);
    let old_light = built.invalidate_sunlight(&change);
    let camera = *built.camera.1;
    let picture = sight.picture();
    let draft_range = if inputs.shown.is_some() { plan.range } else { FIRST_PICTURE_RANGE };
    let job = workers.start_parallel(Priority::new(JobKind::Rebuild, 0), move |_| {
        let prepared = newest.prepared();
        let terrain = &if steps == FINE_STEPS {
            prepared.landscape.terrain.clone()
        } else {
            draft_terrain(&prepared.landscape.terrain, camera, draft_range, picture)
        };
        let light = || match old_light {
            None => Some(Sunlight::build(&prepared.uploader, terrain, &plan, None)),
            Some(old) => change.light.then(|| Sunlight {
                outdated: old.outdated,
                is_draft: old.is_draft,
                ..old.relit(&prepared.uploader, &prepared.landscape.world)
            }),
        };
        let build = |(entity, work)| match work {
            TileWork::Sample(id) => (entity, TileMesh::of_terrain(prepared, terrain, id, steps)),
            TileWork::MapMaterials(mesh) => (entity, mesh.with_rough_materials(prepared, terrain, steps)),
        };
        let (sunlight, meshes) = rayon::join(light, || tiles.into_par_iter().with_max_len(2).map(build).collect());
        Rebuilt { shown: ShownWorld(prepared.clone()), terrain: terrain.clone(), meshes, sunlight }
    });
    *rebuild = Rebuild { job: Some(job), regenerate: false };
}

impl BuiltEntities<'_, '_> {
    /// Marks the stale tiles. Returns those that the rebuild must build, and the steps to build them with.
    fn invalidate_tiles(&mut self, change: &Change, threads: usize) -> (Vec<(Entity, TileWork)>, usize) {
        let mut in_view = Vec::new();
        for (entity, &id, mesh, wanted) in &self.tiles {
            let mut tile = self.commands.entity(entity);
            let is_in_view = wanted.is_some_and(|wanted| wanted.in_view);
            let is_coloured = |mesh: &TileMesh| mesh.has_paint_map || mesh.geometry.samples.is_some();
            if change.land.touches(id.area()) {
                if is_in_view {
                    in_view.push((entity, TileWork::Sample(id)));
                } else {
                    tile.remove::<Building<TileMesh>>().insert(Rebuilding { steps: 0 });
                }
            } else if let Some(mesh) = mesh.filter(|_| change.materials && is_in_view) {
                in_view.push((entity, TileWork::MapMaterials(mesh.clone())));
            } else if change.forest || change.materials || (change.paint && mesh.is_none_or(is_coloured)) {
                tile.remove::<Building<TileMesh>>().insert(Stale);
                if let Some(mut mesh) = mesh.filter(|_| change.materials || change.paint).cloned() {
                    mesh.materials.is_rough = true;
                    tile.insert(mesh);
                }
            } else if change.paint && mesh.is_some_and(|mesh| mesh.geometry.steps < FINE_STEPS) {
                // Paint that is too small to show on the coarse tile may show on the fine one, so its job starts again.
                tile.remove::<Building<TileMesh>>();
            }
        }
        // The rebuild is as fine as the cores can make it within one frame.
        let steps = match change.land {
            LandChange::Within(_) if change.by_brush && in_view.len() <= FEW_TILES => FINE_STEPS,
            _ if in_view.len() * (COARSE_STEPS + 3).pow(2) <= SAMPLES_PER_FRAME * threads => COARSE_STEPS,
            _ => COARSEST_STEPS,
        };
        for (entity, work) in &in_view {
            let steps = if let TileWork::MapMaterials(mesh) = work { mesh.geometry.steps } else { steps };
            self.commands.entity(*entity).remove::<Building<TileMesh>>().insert(Rebuilding { steps });
        }
        (in_view, steps)
    }

    /// Marks the stale sunlight. Returns the sunlight that can be shown until it is replaced, if there is any.
    fn invalidate_sunlight(&mut self, change: &Change) -> Option<Sunlight> {
        let mut sun = self.commands.entity(self.sun.0);
        // The job that completes a draft is long. It gives way to any edit, and keeps the valleys that it has solved.
        let is_draft = self.sun.1.is_some_and(|sunlight| sunlight.is_draft);
        if change.light || is_draft || !matches!(change.land, LandChange::None) {
            sun.remove::<Building<Sunlight>>();
        }
        let mut old = self.sun.1.cloned();
        match (&change.land, &mut old) {
            (LandChange::None, _) => {}
            (LandChange::Within(areas), Some(old)) => {
                old.outdated = areas.all().iter().map(|(area, ())| *area).fold(old.outdated, Area::union);
                sun.insert(old.clone());
            }
            _ => {
                sun.insert(Stale);
                return None;
            }
        }
        old
    }

    fn invalidate_trees_and_clearance(&mut self, change: &Change) {
        for (entity, chunk) in &self.chunks {
            let area = chunk.0.area();
            let is_on_changed_ground = change.land.is_near(area, SURVEY_REACH) || change.cleared.is_near(area, 0.0);
            if change.forest || change.scatter || is_on_changed_ground {
                self.commands.entity(entity).remove::<Building<ChunkTrees>>().insert(Stale);
            }
        }
        self.commands.entity(self.camera.0).remove::<Building<Clearance>>();
    }
}

/// Swaps in all the results of a finished rebuild at once.
pub(super) fn finish(
    mut commands: Commands,
    mut rebuild: ResMut<Rebuild>,
    mut outdated: Query<(Entity, Option<&mut TileMesh>), With<Rebuilding>>,
    sun: Single<Entity, With<SunEntity>>,
    shown: Option<Res<ShownWorld>>,
    workers: Res<Workers>,
    mut revision: ResMut<Revision>,
) {
    let Some(rebuilt) = rebuild.job.as_ref().and_then(Building::take) else { return };
    rebuild.job = None;
    let mut meshes: bevy::ecs::entity::EntityHashMap<_> = rebuilt.meshes.into_iter().collect();
    for (entity, old) in &mut outdated {
        let mut tile = commands.entity(entity);
        tile.remove::<(Rebuilding, Stale)>();
        match (old, meshes.remove(&entity)) {
            (Some(mut old), Some(new)) => workers.free(std::mem::replace(&mut *old, new)),
            (None, Some(new)) => _ = tile.insert(new),
            (Some(old), None) => {
                workers.free(old.clone());
                tile.remove::<TileMesh>();
            }
            (None, None) => {}
        }
    }
    if let Some(sunlight) = rebuilt.sunlight {
        commands.entity(*sun).insert(sunlight);
    }
    match shown {
        Some(old) => workers.free((ShownWorld::clone(&old), rebuilt.terrain)),
        None => commands.insert_resource(FirstDraft(Some(rebuilt.terrain))),
    }
    commands.insert_resource(rebuilt.shown);
    revision.advance(true);
}
