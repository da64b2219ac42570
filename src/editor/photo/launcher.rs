//! The size, the quality and the Render buttons, at the foot of the panel.

use super::{running::RunningRender, timeline::Timeline};
use crate::{
    editor::{
        camera::rig::view_of,
        document::{history::Document, persistence::Persistence},
        frame::{
            file_dialog::{
                FileDialog,
                request::{ChosenFile, FileRequest},
            },
            notice::Notice,
            parts::{CurrentTab, Tab},
            preferences::{Preferences, RenderQuality},
        },
        sources::open_world_sources,
        widgets::{ACCENT, number::number, rows},
    },
    render::{
        photo::{MAX_SIDE, PhotoJob, script::Script},
        renderer::DrawOptions,
    },
    streaming::{
        camera::Camera,
        inputs::{OpenWorld, StreamSettings},
        quality::Quality,
        workers::Waker,
    },
};
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use timberline_core::settings::range;
use timberline_world::World;

pub const TAB: Tab = Tab { name: "Photo", help: "Lens, shots and rendering" };

const USUAL_SIDES: [(u32, &str); 4] = [(1280, "HD"), (1920, "Full HD"), (3840, "4K"), (7680, "8K")];

#[derive(Message)]
pub struct RenderFileChosen(ChosenFile, Script);

/// The size of a picture whose longer side has `side` pixels. A shot's sides are even, as a film needs.
fn picture_size(side: u32, script: &Script, camera: &Camera) -> [u32; 2] {
    let (aspect, step) = match script {
        Script::Shot(shot) => (shot.keyframes[0].lens.frame_aspect(), 2.0),
        _ if camera.lens.has_frame() => (camera.lens.frame_aspect(), 1.0),
        _ => (camera.aspect, 1.0),
    };
    [aspect.min(1.0), (1.0 / aspect).min(1.0)]
        .map(|share| (step * (share * side as f32 / step).round().max(1.0)) as u32)
}

pub(super) fn show(
    InMut(ui): InMut<Ui>,
    (tab, running, timeline): (Res<CurrentTab>, Res<RunningRender>, Res<Timeline>),
    document: Res<Document>,
    camera: Single<&Camera>,
    mut preferences: ResMut<Preferences>,
    mut dialog: ResMut<FileDialog>,
) {
    if !tab.is(TAB) || running.is_running() {
        return;
    }
    let sides = range(16.0, MAX_SIDE.into()).unit("px").log();
    number(
        ui,
        "Size",
        "The picture's longer side.",
        &mut preferences.render_side,
        Preferences::default().render_side,
        sides,
    );
    let [width, height] = picture_size(preferences.render_side, &Script::Still, &camera);
    rows::row(ui, &format!("{width} x {height}"), "The size of this view's picture.", |ui, _| {
        rows::options(ui, &mut preferences.render_side, USUAL_SIDES)
    });
    let help = "Draft is the viewport's live picture. Good averages 16 samples and Best 64, with more detail.";
    let qualities = [RenderQuality::Draft, RenderQuality::Good, RenderQuality::Best]
        .map(|quality| (quality, format!("{quality:?}")));
    rows::row(ui, "Quality", help, |ui, _| rows::options(ui, &mut preferences.render_quality, qualities));

    let shot = timeline.chosen(&document.world.shots);
    ui.columns(1 + usize::from(shot.is_some()), |columns| {
        let size = [columns[0].available_width(), 26.0];
        let button = |text| egui::Button::new(egui::RichText::new(text).strong()).fill(ACCENT);
        let still = columns[0].add_enabled_ui(camera.top_view.is_none(), |ui| ui.add_sized(size, button("Render…")));
        if still.inner.on_hover_text("Renders this view as PNG, JPEG, or EXR with depth and normals").clicked() {
            let request = FileRequest::to_write("Render to", &["png", "jpg", "jpeg", "exr"], "render.png");
            dialog.open(request, |file| RenderFileChosen(file, Script::Still));
        }
        let help = "Renders the shot as MP4 where ffmpeg is installed, or as numbered PNG, JPEG or EXR pictures";
        if let Some(shot) = shot
            && columns[1].add_sized(size, button("Render shot…")).on_hover_text(help).clicked()
        {
            let script = Script::Shot(shot.clone());
            let request =
                FileRequest::to_write("Render the shot to", &["mp4", "png", "jpg", "jpeg", "exr"], "shot.mp4");
            dialog.open(request, move |file| RenderFileChosen(file, script));
        }
    });
}

pub(super) fn start(
    mut chosen: MessageReader<RenderFileChosen>,
    (document, persistence, shown): (Res<Document>, Res<Persistence>, Res<OpenWorld>),
    (preferences, options, waker): (Res<Preferences>, Res<DrawOptions>, Res<Waker>),
    camera: Single<&Camera>,
    mut running: ResMut<RunningRender>,
    mut notices: MessageWriter<Notice>,
) {
    let Some(RenderFileChosen(file, script)) = chosen.read().last().filter(|_| !running.is_running()) else { return };
    let (quality, samples) = match preferences.render_quality {
        RenderQuality::Draft => (Quality::Medium, 1),
        RenderQuality::Good => (Quality::High, 16),
        RenderQuality::Best => (Quality::High, 64),
    };
    let is_still = matches!(script, Script::Still);
    let job = PhotoJob {
        world: World { view: view_of(&camera), ..World::clone(&shown.0) }.into(),
        size: picture_size(preferences.render_side, script, &camera),
        script: script.clone(),
        output: file.path.clone(),
        samples,
        settings: StreamSettings { quality, distance: preferences.distance, ..StreamSettings::default() },
        // The clouds have drifted by the viewport's clock, and a still shows them where the artist saw them.
        options: DrawOptions { time: if is_still { options.time } else { 0.0 }, ..DrawOptions::default() },
        protected: open_world_sources(&document, &persistence),
        // The dialog has asked about the one name, and not about any numbered frames.
        replaces: file.may_replace && is_still,
    };
    notices.write(Notice::clear());
    *running = RunningRender::start(job, &waker);
}
