//! The Export tab: the choice between the view and a region, and the view's settings.

use super::{blender, region_tab};
use crate::{
    editor::{
        document::history::Document,
        frame::{file_dialog::FileDialog, tasks::Tasks},
        widgets::{fields, rows},
    },
    streaming::shown::ShownWorld,
};
use bevy::prelude::{InMut, Res, ResMut};
use bevy_egui::egui::Ui;
use timberline_export::{formats, saved::SavedExport, target::Target};
use timberline_world::{
    export_settings::{Coverage, ExportSettings},
    shots::Shot,
};

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    mut document: ResMut<Document>,
    shown: Option<Res<ShownWorld>>,
    mut tasks: ResMut<Tasks>,
    mut dialog: ResMut<FileDialog>,
    blender: Res<blender::Blender>,
) {
    let mut is_view = document.world.export.shows_view();
    if rows::options(ui, &mut is_view, [(true, "This view"), (false, "A region")]) {
        // A saved world keeps its objects, but one whose export was never set up gets the default for its format.
        let settings = &mut document.world.export;
        if *settings == ExportSettings::default() {
            settings.join = formats::capabilities(settings.named_format()).copies_meshes();
        }
        settings.coverage = if is_view { Coverage::View } else { Coverage::Region };
    }
    ui.separator();
    if is_view {
        let Document { world, baseline, .. } = &mut *document;
        world.export.edit_view(|settings| view(ui, settings, &baseline.export, &world.shots));
    } else {
        region_tab::show(ui, &mut document, shown.as_deref(), &mut tasks);
    }
    if document.world.export.is_for_extension() {
        rows::section(ui, "Blender's extension", true, |ui| blender::offer_extension(ui, &mut dialog, &blender));
    }
}

fn view(ui: &mut Ui, settings: &mut ExportSettings, baseline: &ExportSettings, shots: &[Shot]) {
    ui.label("All that you see and have around you, out to the horizon, with the camera, the sun and the sky.");
    let mut format = settings.scene_format();
    let help = "GLB is best for Blender. OBJ has no camera and no sun.";
    if rows::row(ui, "Format", help, |ui, _| {
        rows::options(ui, &mut format, formats::for_views().into_iter().map(|format| (format, format.extension())))
    }) {
        region_tab::set_extension(&mut settings.scene_file, format);
        settings.scene_join = formats::capabilities(format).copies_meshes();
    }
    fields::show_filtered(ui, settings, baseline, |name| matches!(name, "detail" | "with_trees" | "with_props"));
    if formats::capabilities(format).can_join() {
        let help = "Merges all copies of each model into one object, for programs that limit objects.";
        rows::switch(ui, "Join", help, &mut settings.scene_join);
    }
    if Target::Godot.formats().contains(&format) {
        let help = "Adds a scene for Godot, with the sun and the sky, in place of the kit for Blender.";
        rows::switch(ui, "For Godot", help, &mut settings.scene_for_godot);
    }
    if !shots.is_empty() || !settings.shot.is_empty() {
        let help = "A shot animates the camera, and gets detail along its whole path.";
        rows::name_choice(ui, "Camera", help, &mut settings.shot, "Still", shots.iter().map(|shot| shot.name.as_str()));
    }
    ui.weak("For a level, a printer or Minecraft, choose A region.");
}
