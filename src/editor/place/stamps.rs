//! Reads a heightmap for a stamp, and puts that in the artist's hand.

use super::state::{PlaceTool, Placing, TAB};
use crate::editor::{
    document::history::Document,
    frame::{
        file_dialog::{FileDialog, request::FileRequest},
        notice::Notice,
        parts::CurrentTab,
        tasks::Tasks,
    },
};
use bevy::prelude::{Message, MessageReader, MessageWriter, ResMut};
use std::path::PathBuf;
use timberline_core::Result;
use timberline_elevation::{ARCHIVES, EXTENSIONS};
use timberline_terrain::landforms::settings::{HEIGHTS, Landform, LandformKind, STRETCHES, WIDTHS};
use timberline_world::import::heightmap::{analysis::HeightmapAnalysis, layer::Imported};

#[derive(Message)]
pub struct StampChosen(PathBuf);

#[derive(Message)]
pub struct StampRead(Box<Imported>);

pub fn choose_stamp(dialog: &mut FileDialog) {
    let request = FileRequest::to_read("Choose a heightmap for the stamp", &[EXTENSIONS, ARCHIVES].concat());
    dialog.open(request, |chosen| StampChosen(chosen.path));
}

fn study(path: PathBuf) -> Result<StampRead> {
    Ok(StampRead(Box::new(HeightmapAnalysis::of(&[path], &Default::default())?.layer(&Default::default())?)))
}

pub(super) fn read(mut chosen: MessageReader<StampChosen>, mut tasks: ResMut<Tasks>) {
    for StampChosen(path) in chosen.read() {
        let path = path.clone();
        tasks.start(move || study(path));
    }
}

/// It has the size that the file gives, if that gives one.
fn stamp_of(imported: &Imported) -> Landform {
    let usual = Landform::of(LandformKind::Stamp);
    let image = imported.layer.image.clone();
    let extent = image.extent(imported.grid.size);
    let width = if imported.missing.width { usual.width } else { extent.y.clamp(WIDTHS.min, WIDTHS.max) };
    let usual_height = usual.height * (width / usual.width) as f32;
    let height = if imported.missing.range { usual_height } else { image.high - image.low };
    Landform {
        name: imported.layer.name.clone(),
        width,
        stretch: (extent.x / extent.y).clamp(STRETCHES.min, STRETCHES.max),
        height: height.clamp(1.0, HEIGHTS.max as f32),
        image,
        ..usual
    }
}

pub(super) fn take_up(
    mut read: MessageReader<StampRead>,
    mut placing: ResMut<Placing>,
    mut document: ResMut<Document>,
    mut tab: ResMut<CurrentTab>,
    mut notices: MessageWriter<Notice>,
) {
    for StampRead(imported) in read.read() {
        placing.put_down(&mut document.world);
        placing.tool = Some(PlaceTool::Landform(Box::new(stamp_of(imported))));
        tab.open(TAB);
        let guesses: String = imported.guesses.0.iter().map(|guess| format!("\n{}", guess.text)).collect();
        notices.write(Notice::new(format!("{} is {}.{guesses}", imported.layer.name, imported.summary())));
    }
}
