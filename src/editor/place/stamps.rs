//! Reads a heightmap for a stamp, and starts the tool that places it.

use super::state::{PlaceState, PlaceTool, TAB, Template};
use crate::editor::{
    document::history::Document,
    frame::{
        file_dialog::{FileDialog, request::FileRequest},
        notice::Notice,
        parts::CurrentTab,
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
};
use bevy::prelude::{App, IntoScheduleConfigs, Message, MessageReader, MessageWriter, ResMut};
use std::path::PathBuf;
use timberline_core::Result;
use timberline_elevation::{ARCHIVE_EXTENSIONS, EXTENSIONS};
use timberline_terrain::landforms::settings::{HEIGHT_LIMITS, Landform, LandformKind, STRETCH_LIMITS, WIDTH_LIMITS};
use timberline_world::import::heightmap::{analysis::HeightmapAnalysis, layer::ImportedHeightmap};

#[derive(Message)]
struct StampChosen(PathBuf);

#[derive(Message)]
struct StampRead(Box<ImportedHeightmap>);

pub(super) fn plugin(app: &mut App) {
    app.add_editor_message::<StampChosen>()
        .add_editor_message::<StampRead>()
        .add_systems(Editing, (start_reading, start_stamp_tool).in_set(EditStep::Act));
}

/// Opens the file dialog for a stamp's heightmap.
pub fn choose_stamp(dialog: &mut FileDialog) {
    let request = FileRequest::to_read("Choose a heightmap for the stamp", &[EXTENSIONS, ARCHIVE_EXTENSIONS].concat());
    dialog.open(request, |chosen| StampChosen(chosen.path));
}

fn read_stamp(path: PathBuf) -> Result<StampRead> {
    Ok(StampRead(Box::new(HeightmapAnalysis::of(&[path], &Default::default())?.layer(&Default::default())?)))
}

fn start_reading(mut chosen: MessageReader<StampChosen>, mut tasks: ResMut<Tasks>) {
    for StampChosen(path) in chosen.read() {
        let path = path.clone();
        tasks.start(move || read_stamp(path));
    }
}

/// The landform for an imported heightmap. It has the file's width and height where the file states them.
fn stamp_of(imported: &ImportedHeightmap) -> Landform {
    let default = Landform::of(LandformKind::Stamp);
    let image = imported.layer.image.clone();
    let extent = image.extent(imported.grid.size);
    let width = if imported.missing.width { default.width } else { extent.y.clamp(WIDTH_LIMITS.min, WIDTH_LIMITS.max) };
    let default_height = default.height * (width / default.width) as f32;
    let height = if imported.missing.range { default_height } else { image.high - image.low };
    Landform {
        name: imported.layer.name.clone(),
        width,
        stretch: (extent.x / extent.y).clamp(STRETCH_LIMITS.min, STRETCH_LIMITS.max),
        height: height.clamp(1.0, HEIGHT_LIMITS.max as f32),
        image,
        ..default
    }
}

fn start_stamp_tool(
    mut read: MessageReader<StampRead>,
    mut state: ResMut<PlaceState>,
    mut document: ResMut<Document>,
    mut tab: ResMut<CurrentTab>,
    mut notices: MessageWriter<Notice>,
) {
    for StampRead(imported) in read.read() {
        state.end_tool(&mut document.world);
        state.tool = Some(PlaceTool::Add(Template::new(stamp_of(imported))));
        tab.open(TAB);
        let guesses: String = imported.guesses.0.iter().map(|guess| format!("\n{}", guess.text)).collect();
        notices.write(Notice::new(format!("{} is {}.{guesses}", imported.layer.name, imported.summary())));
    }
}
