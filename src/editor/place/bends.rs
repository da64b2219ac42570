//! Gives a road the bends that its grade needs. The way is sought in the background.

use crate::{
    editor::{
        document::history::Document,
        frame::{notice::Notice, tasks::Tasks},
    },
    streaming::shown::ShownWorld,
};
use bevy::prelude::{Message, MessageReader, MessageWriter, Res, ResMut};
use timberline_terrain::paths::{routing::wound, settings::GroundPath};
use timberline_world::Landscape;

#[derive(Message, Clone, Copy)]
pub struct AddBends {
    pub path: usize,
    /// The artist wants to be told if it needs none.
    pub was_asked: bool,
}

#[derive(Message)]
pub struct BendsFound {
    wish: AddBends,
    before: Vec<[f64; 2]>,
    /// None if it would pass a path's limits.
    after: Option<GroundPath>,
}

pub(super) fn search(
    mut wishes: MessageReader<AddBends>,
    document: Res<Document>,
    shown: Option<Res<ShownWorld>>,
    mut tasks: ResMut<Tasks>,
) {
    for &wish in wishes.read().filter(|wish| wish.path < document.world.terrain.paths.len()) {
        let mut world = document.world.clone();
        let shown = shown.as_deref().cloned();
        tasks.start(move || {
            let path = world.terrain.paths.remove(wish.path);
            let landscape = Landscape::lenient(&world, shown.as_ref().map(|shown| &shown.landscape));
            let after = wound(&path, &|places| [landscape.terrain.heights(places), landscape.surface_heights(places)]);
            Ok(BendsFound { wish, before: path.points, after })
        });
    }
}

/// A road that was edited meanwhile is left as it is.
pub(super) fn apply(
    mut found: MessageReader<BendsFound>,
    mut document: ResMut<Document>,
    mut notices: MessageWriter<Notice>,
) {
    for BendsFound { wish, before, after } in found.read() {
        let Some(path) = document.world.terrain.paths.get_mut(wish.path).filter(|path| path.points == *before) else {
            continue;
        };
        let GroundPath { name, grade, .. } = path.clone();
        match after {
            None => {
                _ = notices.write(Notice::error(format!(
                    "With bends, {name} would be too long. Raise its grade, or split it."
                )))
            }
            Some(after) if after.points != *before => {
                path.points = after.points.clone();
                notices.write(Notice::new(format!(
                    "{name} got bends, to keep to its grade of {grade}%. Undo takes them out."
                )));
            }
            Some(_) if wish.was_asked => _ = notices.write(Notice::new(format!("{name} needs no more bends."))),
            Some(_) => {}
        }
    }
}
