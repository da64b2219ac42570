//! The editor's camera entity, and all the ways to move it.

pub mod flight;
mod memory;
pub mod moves;
pub mod pointer;
pub mod projection;
pub mod rig;
mod sliding;
pub mod top_view;

use self::{moves::MoveCamera, rig::Rig, top_view::ToggleTopView};
use super::{
    document::{history::Document, persistence::Persistence},
    frame::{
        menu::{AddToMenu, Menu, MenuEntry, NO_MODIFIERS, message_sender},
        parts::{AddParts, Slot, ViewportSlot},
        schedule::{AddEditorMessage, EditStep, Editing},
        viewport::Viewport,
    },
};
use crate::streaming::{StreamStep, Streaming, camera::Camera, ground::GroundQuery, shown::ShownWorld};
use bevy::prelude::*;
use bevy_egui::egui::{self, Key, Ui};
use timberline_terrain::area::ChunkCoord;

const GESTURES: &[(&str, &str)] = &[
    ("Hold the right button", "Look around and fly"),
    ("Esc", "Fly without holding it, or stop"),
    ("W A S D", "In flight: move"),
    ("E or Space, Q or Ctrl", "In flight: up, down"),
    ("Shift, wheel", "In flight: faster, set the speed"),
    ("Middle drag, or {alt} and left drag", "Orbit"),
    ("Shift and middle drag", "Pan"),
    ("Wheel, pinch, or {command} and middle drag", "Zoom"),
];

pub(super) fn plugin(app: &mut App) {
    let ecs = app.world_mut();
    let view = memory::opening_view(ecs.resource(), ecs.resource::<Persistence>().file(), ecs.resource());
    ecs.spawn((Camera::from_view(&view, 16.0 / 9.0), Rig::default()));

    let entry = |position, name, key| MenuEntry::new(Menu::Camera, position, name).keys(NO_MODIFIERS, key);
    app.add_editor_message::<MoveCamera>()
        .add_editor_message::<ToggleTopView>()
        .add_gestures(GESTURES)
        .add_menu_entry(entry(10, "Back to the start view", Key::Home), go_to_start)
        .add_menu_entry(entry(20, "Walk or fly", Key::G), walk_or_fly)
        .add_menu_entry(entry(30, "Start or stop the tour", Key::T), message_sender(MoveCamera::ToggleTour))
        .add_menu_entry(entry(40, "Top view", Key::Num7), message_sender(ToggleTopView))
        .add_viewport_part(ViewportSlot::Tool, pointer::toggle_flight)
        .add_viewport_part(ViewportSlot::Tool, pointer::navigate)
        .add_viewport_part(ViewportSlot::Tool, pointer::offer_hints)
        .add_part(Slot::Footer, show_position)
        .add_systems(
            Editing,
            (fit_viewport, top_view::toggle, moves::apply_moves, memory::follow_document)
                .chain()
                .in_set(EditStep::Follow),
        )
        .add_systems(Streaming, keep_out_of_ground.after(StreamStep::Collect).before(StreamStep::Select));
}

fn go_to_start(document: Res<Document>, mut moves: MessageWriter<MoveCamera>) {
    moves.write(MoveCamera::To(document.world.view.clone()));
}

fn walk_or_fly(camera: Single<(&mut Camera, &mut Rig)>) {
    let (mut camera, mut rig) = camera.into_inner();
    rig.walking = !rig.walking;
    // A camera that still looked down from the air would show only the grass at the walker's feet.
    if rig.walking {
        camera.pitch = camera.pitch.max(0.0);
        camera.top_view = None;
    }
}

fn fit_viewport(viewport: Res<Viewport>, mut camera: Single<&mut Camera>) {
    let [width, height] = viewport.pixels.map(|side| side.max(1) as f32);
    camera.aspect = width / height;
}

/// Keeps the camera above the drawn ground, or inside the cave that it has entered.
fn keep_out_of_ground(
    camera: Single<(&mut Camera, &mut Rig)>,
    ground: GroundQuery,
    shown: Option<Res<ShownWorld>>,
    document: Res<Document>,
) {
    let (mut camera, mut rig) = camera.into_inner();
    // After a change of seed, the old terrain is drawn for a moment. The camera may rightly be under that.
    let is_current_seed = shown.is_some_and(|shown| shown.landscape.world.seed == document.world.seed);
    let span = ground
        .get()
        .filter(|_| is_current_seed)
        .and_then(|ground| rig.find_air_span(&mut camera, &ground, &document.world));
    rig.constrain(&mut camera, span, &document.world);
}

fn show_position(InMut(ui): InMut<Ui>, camera: Single<&Camera>) {
    let eye = camera.position;
    let chunk = ChunkCoord::containing(camera.ground_position());
    let text = format!("Chunk {}, {}     x {:.0}  y {:.0}  z {:.0}", chunk.x, chunk.z, eye.x, eye.y, eye.z);
    ui.add(egui::Label::new(text).truncate())
        .on_hover_text("The chunk under the camera, and the camera's position in metres");
}
