//! Saves the viewport as a PNG, without the brush's circle and the export's outlines.

use super::{
    document::{history::Document, persistence::Persistence},
    frame::{
        file_dialog::{
            FileDialog,
            request::{ChosenFile, FileRequest},
        },
        menu::{AddToMenu, Menu, MenuEntry, NO_MODIFIERS, message_sender},
        schedule::{AddEditorMessage, EditStep, Editing},
        tasks::Tasks,
    },
    render_scale::{RenderScale, fit_target, notice_motion},
    sources::open_world_sources,
};
use crate::render::{
    draw::{Drawing, draw},
    gpu::Gpu,
    renderer::DrawOptions,
    target::RenderTarget,
};
use bevy::prelude::*;
use bevy_egui::egui::Key;
use timberline_core::{bitmap::RGB, files};

#[derive(Message, Clone)]
pub struct AskForScreenshot;

#[derive(Message)]
struct TakeScreenshot(ChosenFile);

pub(super) fn plugin(app: &mut App) {
    let prepare = prepare.run_if(on_message::<TakeScreenshot>);
    app.add_editor_message::<AskForScreenshot>()
        .add_editor_message::<TakeScreenshot>()
        .add_menu_entry(
            MenuEntry::new(Menu::File, 80, "Screenshot…").keys(NO_MODIFIERS, Key::F12),
            message_sender(AskForScreenshot),
        )
        .add_systems(Editing, choose_file.run_if(on_message::<AskForScreenshot>).in_set(EditStep::Act))
        .add_systems(Drawing, (prepare.after(notice_motion).before(fit_target).before(draw), save.after(draw)));
}

fn choose_file(mut dialog: ResMut<FileDialog>) {
    dialog.open(FileRequest::to_write("Save a screenshot as", &["png"], "screenshot.png"), TakeScreenshot);
}

/// Makes this frame full size, and hides its marks. The features that own the marks put them back in the next frame.
fn prepare(mut extras: ResMut<DrawOptions>, scale: Option<ResMut<RenderScale>>) {
    if let Some(mut scale) = scale {
        scale.rest();
    }
    extras.region = None;
    extras.brush = None;
    extras.lines = None;
}

fn save(
    mut requests: MessageReader<TakeScreenshot>,
    gpu: Res<Gpu>,
    target: Res<RenderTarget>,
    document: Res<Document>,
    persistence: Res<Persistence>,
    mut tasks: ResMut<Tasks>,
) {
    for TakeScreenshot(file) in requests.read() {
        let pixels = gpu.read_back(&target.texture);
        tasks.write_files(file.clone(), open_world_sources(&document, &persistence), |path, staged| {
            staged.write_bytes(path, &pixels()?.encode_png(RGB).map_err(files::write_error(path))?)
        });
    }
}
