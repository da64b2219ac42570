//! The tree-cell systems: they spawn an entity for each chunk near the camera, scatter its trees over its cells,
//! and despawn it when the camera has left.

use super::{
    building::{Stale, Wanted},
    camera::{Camera, VIEW_MARGIN},
    chunk_trees::ChunkTrees,
    film::FilmAnchors,
    inputs::{OpenWorld, StreamSettings},
    quadtree::LodFocus,
    shown::NewestWorld,
    sight::Sight,
    sunlight::Sunlight,
    workers::{Building, JobKind, Priority, Workers},
};
use bevy::{platform::collections::HashMap, prelude::*};
use timberline_terrain::area::{Area, CHUNK_SIZE, ChunkCoord};

/// How far a crown may reach over its chunk's border, in metres.
const OVERHANG: f64 = 20.0;

/// A film has the trees within this many metres of its picture, so that their shadows do not appear at its edge.
const FILM_SHADOW_LENGTH: f64 = 200.0;

/// Trees are kept this many metres beyond the range in which they are wanted, so that hovering at its edge builds
/// nothing twice.
const HYSTERESIS: f64 = CHUNK_SIZE / 2.0;

/// Small plants and stones are scattered this many metres before they come into range.
const SMALL_LOOKAHEAD: f64 = 60.0;

/// Marks the entity of a chunk's trees.
#[derive(Component, Clone, Copy)]
pub struct TreeChunk(pub ChunkCoord);

/// Spawns an entity for each chunk within the trees' range, and despawns those that are well beyond it.
pub(super) fn select_chunks(
    mut commands: Commands,
    camera: Single<(&Camera, &LodFocus)>,
    sunlight: Single<&Sunlight>,
    chunks: Query<(Entity, &TreeChunk, Option<&Wanted>)>,
    world: Res<OpenWorld>,
    settings: Res<StreamSettings>,
    anchors: Res<FilmAnchors>,
) {
    let (camera, focus) = *camera;
    let frustum = camera.frustum();
    let budget = settings.quality.budget().zoomed(focus.zoom);
    let range_out_of_view = f64::from(settings.quality.budget().tree_range(&world.0.forest));
    // In a world of blocks, the trees are part of the tiles.
    let range =
        if world.0.blocks.enabled { 0.0 } else { f64::from(budget.tree_range(&world.0.forest)).min(focus.range) };
    let margin = if anchors.0.is_some() { FILM_SHADOW_LENGTH } else { OVERHANG };
    let (low, high) = sunlight.maps[1].range;
    let mut unvisited: HashMap<_, _> =
        chunks.iter().map(|(entity, chunk, wanted)| (chunk.0, (entity, wanted))).collect();
    for chunk in ChunkCoord::covering(Area::bounding([focus.centre]).grown(range)) {
        let distance = chunk.area().distance(focus.centre).floor();
        if distance.max(focus.clearance) >= range {
            continue;
        }
        // Trees behind the camera can still cast shadows into the view.
        let in_view = distance < budget.shadow_reach[1].into()
            || frustum.sees(chunk.area().grown(margin), (low - VIEW_MARGIN, high + VIEW_MARGIN));
        if !in_view && distance >= range_out_of_view {
            continue;
        }
        let wanted = Wanted { in_view };
        match unvisited.remove(&chunk) {
            None => _ = commands.spawn((TreeChunk(chunk), wanted)),
            Some((entity, before)) if before != Some(&wanted) => _ = commands.entity(entity).insert(wanted),
            Some(_) => {}
        }
    }
    for (chunk, (entity, wanted)) in unvisited {
        if chunk.area().distance(focus.centre) >= range + HYSTERESIS {
            commands.entity(entity).despawn();
        } else if wanted.is_some() {
            commands.entity(entity).remove::<(Wanted, Building<ChunkTrees>)>();
        }
    }
}

type Scattered<'a> = (Option<&'a ChunkTrees>, Has<Stale>, Option<&'a Building<ChunkTrees>>);

/// Queues a job for each chunk whose trees are missing or stale.
pub(super) fn scatter_trees(
    mut commands: Commands,
    chunks: Query<(Entity, &TreeChunk, &Wanted, Scattered)>,
    focus: Single<&LodFocus>,
    sight: Res<Sight>,
    newest: Res<NewestWorld>,
    settings: Res<StreamSettings>,
    workers: Res<Workers>,
) {
    let all_round = settings.builds_out_of_view && !newest.is_changed();
    let has_small = newest.world.scatter.iter().any(|scatter| scatter.enabled && scatter.kind.is_small());
    let small_range = f64::from(settings.quality.budget().zoomed(focus.zoom).small_range);
    let drawn_small = Area::bounding([focus.centre]).grown(small_range);
    let shadow_reach = f64::from(settings.quality.budget().shadow_reach[1]);
    for (entity, &TreeChunk(chunk), wanted, (built, is_stale, job)) in &chunks {
        let distance = chunk.area().distance(focus.centre);
        let with_small = has_small && distance.max(focus.clearance) < small_range + SMALL_LOOKAHEAD;
        let current = built.filter(|_| !is_stale);
        if current.is_some_and(|built| !with_small || (built.small.is_some() && built.small_only_in.is_none())) {
            continue;
        }
        // After an edit, the small things that are drawn come first. Those on the rest of the chunk follow.
        let small_area = with_small.then(|| if is_stale { drawn_small } else { chunk.area() });
        let kind = match wanted.in_view {
            true if current.is_some_and(|built| built.small_only_in == Some(drawn_small)) => JobKind::Unseen,
            true if distance > shadow_reach && sight.hides_chunk(chunk) => JobKind::Unseen,
            true => JobKind::Detail,
            false => JobKind::HiddenDetail,
        };
        let priority = Priority::new(kind, distance as u32);
        if let Some(job) = job {
            job.set_priority(priority);
        } else if wanted.in_view || all_round {
            let newest = newest.clone();
            commands
                .entity(entity)
                .insert(workers.start(priority, move || ChunkTrees::scatter(newest.prepared(), chunk, small_area)));
        }
    }
}
