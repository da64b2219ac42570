//! Gives a road or a trail the bends that its grade needs. The route is found in the background.

use crate::{
    editor::{
        document::history::Document,
        frame::{
            notice::Notice,
            schedule::{AddEditorMessage, EditStep, Editing},
            tasks::Tasks,
        },
    },
    streaming::shown::ShownWorld,
};
use bevy::prelude::{App, IntoScheduleConfigs, Message, MessageReader, MessageWriter, Res, ResMut};
use timberline_terrain::paths::{routing::with_switchbacks, settings::GroundPath};
use timberline_world::Landscape;

/// Asks for bends in a path.
#[derive(Message, Clone, Copy)]
pub struct AddBends {
    /// The path's index in the world's list.
    pub path: usize,
    /// Whether the artist pressed Add bends, and so should be told if the path needs none.
    pub was_requested: bool,
}

#[derive(Message)]
struct BendsFound {
    request: AddBends,
    original_points: Vec<[f64; 2]>,
    /// The path with its bends, or `None` if they would take it past a path's limits.
    rerouted: Option<GroundPath>,
}

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<AddBends>()
        .add_editor_message::<BendsFound>()
        .add_systems(Editing, (start_search, apply_bends).in_set(EditStep::Act));
}

fn start_search(
    mut requests: MessageReader<AddBends>,
    document: Res<Document>,
    shown: Option<Res<ShownWorld>>,
    mut tasks: ResMut<Tasks>,
) {
    for &request in requests.read().filter(|request| request.path < document.world.terrain.paths.len()) {
        let mut world = document.world.clone();
        let shown = shown.as_deref().cloned();
        tasks.start(move || {
            let path = world.terrain.paths.remove(request.path);
            let landscape = Landscape::new_lenient(&world, shown.as_ref().map(|shown| &shown.landscape));
            let rerouted = with_switchbacks(&path, &|positions| {
                [landscape.terrain.heights(positions), landscape.surface_heights(positions)]
            });
            Ok(BendsFound { request, original_points: path.points, rerouted })
        });
    }
}

/// Puts the found bends into the path, unless its points were edited during the search.
fn apply_bends(
    mut found: MessageReader<BendsFound>,
    mut document: ResMut<Document>,
    mut notices: MessageWriter<Notice>,
) {
    for BendsFound { request, original_points, rerouted } in found.read() {
        let Some(path) =
            document.world.terrain.paths.get_mut(request.path).filter(|path| path.points == *original_points)
        else {
            continue;
        };
        let GroundPath { name, grade, .. } = path.clone();
        match rerouted {
            None => {
                _ = notices.write(Notice::error(format!(
                    "With bends, {name} would be too long. Raise its grade, or split it."
                )))
            }
            Some(rerouted) if rerouted.points != *original_points => {
                path.points = rerouted.points.clone();
                notices.write(Notice::new(format!(
                    "{name} got bends, to keep to its grade of {grade}%. Undo takes them out."
                )));
            }
            Some(_) if request.was_requested => _ = notices.write(Notice::new(format!("{name} needs no more bends."))),
            Some(_) => {}
        }
    }
}
