//! Keeps the world around the camera built, as entities with plain data. It needs no window and no graphics adapter.
//!
//! In each frame, the systems collect what the workers have finished, spawn and despawn entities for the camera, mark
//! what an edit has made stale, and queue a job for all that is missing. No system samples land itself.

pub mod building;
pub mod camera;
mod change;
pub mod chunk_trees;
mod draft;
pub mod draw_data;
#[cfg(test)]
mod edit_tests;
pub mod film;
pub mod focus;
pub mod ground;
pub mod head_start;
pub mod headless;
pub mod inputs;
mod look_ahead;
pub mod material_maps;
pub mod models;
pub mod quadtree;
pub mod quality;
mod rebuild;
pub mod shown;
mod sight;
mod sky_view;
mod sun;
pub mod sunlight;
#[cfg(test)]
mod tests;
pub mod tile_blocks;
pub mod tile_caves;
pub mod tile_cliffs;
mod tile_collision;
pub mod tile_geometry;
pub mod tile_lines;
pub mod tile_mesh;
pub mod tile_samples;
mod tile_selection;
pub mod tile_water;
pub mod tiles;
pub mod tree_cells;
pub mod upload;
pub mod uploaded;
mod valley_jobs;
#[cfg(test)]
mod waiting_tests;
pub mod workers;

use self::{
    building::{Backlog, Revision, collect},
    chunk_trees::ChunkTrees,
    focus::Clearance,
    inputs::{Regenerate, StreamSettings},
    rebuild::Rebuild,
    shown::{NewestWorld, ShownWorld},
    sunlight::Sunlight,
    tile_mesh::TileMesh,
    upload::Uploader,
    workers::{Building, Waker, Workers},
};

use bevy::{
    app::MainScheduleOrder,
    ecs::schedule::{ScheduleLabel, SingleThreadedExecutor},
    prelude::*,
};

/// The schedule of the streaming systems. It runs after `PostUpdate`, where the panel edits the world.
#[derive(ScheduleLabel, Clone, Debug, PartialEq, Eq, Hash)]
pub struct Streaming;

/// The steps of [`Streaming`], in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StreamStep {
    /// Finished work becomes components.
    Collect,
    /// Entities are spawned and despawned for the camera.
    Select,
    /// Jobs are queued for what is missing or stale.
    Build,
}

/// Makes a schedule that runs on one thread. Its systems are so short that spreading them over threads would cost more
/// than it saves, and would make them wait for the workers.
pub fn serial_schedule(label: impl ScheduleLabel) -> Schedule {
    let mut schedule = Schedule::new(label);
    schedule.set_executor(SingleThreadedExecutor::new());
    schedule
}

/// Adds the streaming systems. They need an [`inputs::OpenWorld`] and a [`camera::Camera`], and start once there is an
/// [`Uploader`].
pub fn plugin(app: &mut App) {
    app.add_schedule(serial_schedule(Streaming));
    app.world_mut().resource_mut::<MainScheduleOrder>().insert_after(PostUpdate, Streaming);
    app.init_resource::<Waker>()
        .init_resource::<Workers>()
        .init_resource::<StreamSettings>()
        .init_resource::<inputs::Dragging>()
        .init_resource::<inputs::TintedMask>()
        .init_resource::<film::FilmAnchors>()
        .init_resource::<film::AnchorTiles>()
        .init_resource::<Rebuild>()
        .init_resource::<look_ahead::LookAhead>()
        .init_resource::<draft::FirstDraft>()
        .init_resource::<head_start::HeadStart>()
        .init_resource::<sight::Sight>()
        .init_resource::<Revision>()
        .init_resource::<Backlog>()
        .add_message::<Regenerate>();
    app.world_mut().spawn((sun::SunEntity, building::Wanted { in_view: true }));

    let steps = (StreamStep::Collect, StreamStep::Select, StreamStep::Build);
    // Old land must never be shown beside new, so nothing is collected while an edit's rebuild is still running.
    let collect_all = (collect::<TileMesh>, collect::<ChunkTrees>, collect::<Sunlight>, collect::<Clearance>);
    let queue_all = (focus::measure_clearance, tiles::build_tiles, tree_cells::scatter_trees, sun::build_sunlight);
    app.configure_sets(Streaming, steps.chain().run_if(resource_exists::<Uploader>)).add_systems(
        Streaming,
        (
            (rebuild::finish, collect_all.run_if(rebuild::is_done)).chain().in_set(StreamStep::Collect),
            (focus::follow_camera, tiles::select_tiles, tree_cells::select_chunks).chain().in_set(StreamStep::Select),
            (
                rebuild::start,
                (sight::look, look_ahead::solve_ahead).run_if(resource_exists::<ShownWorld>).run_if(rebuild::is_done),
                valley_jobs::solve_valleys.run_if(resource_exists::<ShownWorld>),
                queue_all.run_if(resource_exists::<NewestWorld>),
                tiles::evict_tiles,
                count_backlog,
                workers::release,
            )
                .chain()
                .in_set(StreamStep::Build),
        ),
    );
}

fn count_backlog(
    rebuild: Res<Rebuild>,
    jobs: Query<(&building::Wanted, building::AnyJob<TileMesh, ChunkTrees, Sunlight>)>,
    probes: Query<(), With<Building<Clearance>>>,
    mut backlog: ResMut<Backlog>,
) {
    let mut in_view = usize::from(rebuild.is_running());
    let mut in_picture = in_view;
    for (_, (tile, trees, sunlight)) in jobs.iter().filter(|(wanted, _)| wanted.in_view) {
        let is_awaited = tile.is_some_and(Building::is_awaited)
            || trees.is_some_and(Building::is_awaited)
            || sunlight.is_some_and(Building::is_awaited);
        in_view += 1;
        in_picture += usize::from(is_awaited);
    }
    backlog.set_if_neq(Backlog { in_view, in_picture, measuring: !probes.is_empty() });
}
