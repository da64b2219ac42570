//! The application menu on macOS. It replaces winit's, whose Quit and Cmd-Q end the program without asking about
//! unsaved work.

use super::{
    frame::{notice::Notice, parts::Ecs},
    quit::Quit,
};
use crate::streaming::workers::Waker;
use bevy::prelude::*;
use muda::{Menu, MenuEvent, MenuItem, PredefinedMenuItem, Submenu};
use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering::Relaxed},
};

const QUIT_ID: &str = "quit";

#[derive(Resource, Clone, Default)]
struct QuitChosen(Arc<AtomicBool>);

pub(super) fn plugin(app: &mut App) {
    app.init_resource::<QuitChosen>().add_systems(Startup, replace_menu).add_systems(Update, forward_quit);
}

/// Installs the menu. That must happen on the main thread, where Bevy runs every system that takes the whole ECS.
fn replace_menu(ecs: &mut Ecs) {
    let (chosen, waker) = (ecs.resource::<QuitChosen>().clone(), ecs.resource::<Waker>().clone());
    MenuEvent::set_event_handler(Some(Arc::new(move |event: MenuEvent| {
        chosen.0.fetch_or(event.id() == QUIT_ID, Relaxed);
        waker.wake();
    })));
    match menu() {
        Ok(menu) => {
            menu.init_for_nsapp();
            // Dropping the menu would remove it, so it is kept as a resource.
            ecs.insert_non_send(menu);
        }
        Err(cause) => _ = ecs.write_message(Notice::error(format!("the menu could not be made: {cause}"))),
    }
}

fn menu() -> muda::Result<Menu> {
    let quit = MenuItem::with_id(QUIT_ID, "Quit Timberline", true, "Cmd+Q".parse().ok());
    let application = Submenu::with_items(
        "Timberline",
        true,
        &[
            &PredefinedMenuItem::hide(None),
            &PredefinedMenuItem::hide_others(None),
            &PredefinedMenuItem::show_all(None),
            &PredefinedMenuItem::separator(),
            &quit,
        ],
    )?;
    Menu::with_items(&[&application])
}

fn forward_quit(chosen: Res<QuitChosen>, mut quits: MessageWriter<Quit>) {
    if chosen.0.swap(false, Relaxed) {
        quits.write(Quit);
    }
}
