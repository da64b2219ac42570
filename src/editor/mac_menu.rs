//! The application's menu on macOS. The Quit of the one that winit makes, and with it Cmd-Q, ends the program without
//! asking about unsaved work.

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
    app.init_resource::<QuitChosen>().add_systems(Startup, replace_menu).add_systems(Update, pass_on);
}

/// A system that takes the whole of the ECS runs on the main thread, as this must.
fn replace_menu(ecs: &mut Ecs) {
    let (chosen, waker) = (ecs.resource::<QuitChosen>().clone(), ecs.resource::<Waker>().clone());
    MenuEvent::set_event_handler(Some(Arc::new(move |event: MenuEvent| {
        chosen.0.fetch_or(event.id() == QUIT_ID, Relaxed);
        waker.wake();
    })));
    match menu() {
        Ok(menu) => {
            menu.init_for_nsapp();
            // It is taken down when it is dropped.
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

fn pass_on(chosen: Res<QuitChosen>, mut quits: MessageWriter<Quit>) {
    if chosen.0.swap(false, Relaxed) {
        quits.write(Quit);
    }
}
