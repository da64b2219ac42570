//! The editor. [`state::Editor`] holds all that the artist works on and `panel/` shows it, both without Bevy; the
//! plugins join them to the window, the keyboard and the renderer.

mod actions;
mod benchmark;
mod brush;
mod document;
mod exporting;
mod flight;
mod guardian;
mod input;
mod map;
mod meter;
mod panel;
mod pilot;
mod preferences;
mod state;
mod task;
mod viewport;
mod window;

use self::{preferences::Folders, state::Editor, task::Waker};
use crate::{Error, Result, World, stream::quality::Quality};
use bevy::{
    prelude::*,
    render::{RenderPlugin, pipelined_rendering::PipelinedRenderingPlugin},
    winit::{EventLoopProxyWrapper, WinitUserEvent},
};
use bevy_egui::{EguiContexts, EguiPlugin, EguiPostUpdateSet, EguiPrimaryContextPass, egui};
use std::path::PathBuf;

/// What the command line asks for.
pub struct Launch {
    /// The world as its file or preset has it, and with the overrides.
    pub original: World,
    pub world: World,
    pub file: Option<PathBuf>,
    pub quality: Option<Quality>,
    pub benchmark: bool,
}

/// What follows the panel in each frame, in order.
#[derive(SystemSet, Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    Stream,
    Draw,
    Window,
}

pub fn run(launch: Launch) -> Result<()> {
    window::check_display()?;
    let software = crate::gpu::find_adapter()?.get_info().device_type == wgpu::DeviceType::Cpu;
    let (waker, benchmark) = (Waker::default(), launch.benchmark);
    // A benchmark must not depend on the user's settings, nor change them.
    let editor = Editor::new(launch, Folders::of_user().filter(|_| !benchmark), software, waker.clone());

    let mut app = App::new();
    let plugins = DefaultPlugins
        .set(window::describe(&editor, benchmark))
        .set(bevy::log::LogPlugin { level: bevy::log::Level::ERROR, filter: "rfd=off".into(), ..default() })
        .set(RenderPlugin { synchronous_pipeline_compilation: true, ..default() })
        // The scene is drawn from the main world, and a frame of delay would show in every drag.
        .disable::<PipelinedRenderingPlugin>();
    app.add_plugins((plugins, EguiPlugin { bindless_mode_array_size: None }));
    let proxy = (**app.world().resource::<EventLoopProxyWrapper>()).clone();
    waker.connect(move || _ = proxy.send_event(WinitUserEvent::WakeUp));
    app.insert_resource(editor)
        .configure_sets(PostUpdate, (Step::Stream, Step::Draw, Step::Window).chain().after(EguiPostUpdateSet::EndPass))
        .add_systems(EguiPrimaryContextPass, show_panel)
        .add_plugins((window::plugin, input::plugin, flight::plugin, viewport::plugin));
    if benchmark {
        app.add_plugins(benchmark::plugin);
    }
    match app.run() {
        AppExit::Success => Ok(()),
        AppExit::Error(_) => {
            Err(Error::Failed("the editor was stopped; it will offer any unsaved work at its next start".into()))
        }
    }
}

fn show_panel(mut contexts: EguiContexts, mut editor: ResMut<Editor>) {
    let Ok(context) = contexts.ctx_mut() else { return };
    let whole = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    panel::show(&mut egui::Ui::new(context.clone(), "editor".into(), whole), &mut editor);
}
