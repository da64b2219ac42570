//! All that the editor knows, apart from the window and the graphics card.

use super::{
    Launch,
    actions::{Outcome, Question},
    brush::Brush,
    document::{Document, stamp},
    exporting::Exporting,
    guardian::{Guardian, Orphan},
    meter::Meter,
    panel::Scratch,
    pilot::Pilot,
    preferences::{Folders, Preferences},
    task::{Task, Waker},
};
use crate::{
    Error, Result,
    render::{Stats, studio::Studio},
    stream::{picture::Picture, quality::Quality},
};
use bevy_egui::egui;
use std::{
    path::{Path, PathBuf},
    sync::Arc,
    time::Duration,
};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub enum Tab {
    World,
    Land,
    Surface,
    Sky,
    Forest,
    Trees,
    Brush,
    View,
    Export,
}

/// What the panel and the renderer tell each other.
#[derive(Default)]
pub struct Scene {
    /// In pixels.
    pub size: [u32; 2],
    pub texture: Option<egui::TextureId>,
    pub picture: Option<Arc<Picture>>,
    pub stats: Stats,
    /// How long the last frame took, in seconds.
    pub frame_time: f32,
    pub adapter: String,
    pub wireframe: bool,
    /// Grows when all should be built again.
    pub generation: u32,
    /// Where the next frame should be saved.
    pub screenshot: Option<PathBuf>,
}

/// The last thing that the editor had to say.
pub struct Notice {
    pub text: String,
    pub is_error: bool,
}

#[derive(bevy::prelude::Resource)]
pub struct Editor {
    pub document: Document,
    pub preferences: Preferences,
    /// The preferences as their file has them.
    stored: Preferences,
    folders: Option<Folders>,
    software: bool,
    pub pilot: Pilot,
    pub brush: Brush,
    pub studio: Studio,
    pub exporting: Exporting,
    pub scene: Scene,
    pub scratch: Scratch,
    pub meter: Meter,
    pub notice: Option<Notice>,
    pub question: Option<Question>,
    pub tasks: Vec<Task<Result<Outcome>>>,
    pub guardian: Guardian,
    pub waker: Waker,
    /// Only the viewport is shown.
    pub bare: bool,
    pub quitting: bool,
}

impl Editor {
    /// Without `folders` it remembers nothing. `software` says that the adapter draws with the processor.
    pub fn new(launch: Launch, folders: Option<Folders>, software: bool, waker: Waker) -> Self {
        let stored = folders.as_ref().map(|folders| Preferences::load(&folders.preferences)).unwrap_or_default();
        let mut preferences = Preferences { quality: launch.quality.or(stored.quality), ..stored.clone() };
        launch.file.iter().for_each(|file| preferences.remember(file));
        let mut document = Document::new(launch.original, launch.file);
        document.world = launch.world;
        document.sync(false);
        let recovery = folders.as_ref().map(|folders| folders.recovery.as_path());
        let orphan = recovery.and_then(Orphan::find);
        // An editor that has just been killed holds its lock a moment longer.
        let second_look = recovery.filter(|_| orphan.is_none()).map(Path::to_owned).map(|folder| {
            Task::start(&waker, move || {
                std::thread::sleep(Duration::from_millis(1500));
                Ok(Outcome::Found(Orphan::find(&folder)))
            })
        });
        Self {
            question: orphan.map(Question::Recover),
            guardian: Guardian::start(recovery, waker.clone()),
            pilot: Pilot::new(&document.world.view),
            brush: Brush::default(),
            studio: Studio::default(),
            exporting: Exporting::default(),
            scene: Scene::default(),
            scratch: Scratch::default(),
            meter: Meter::default(),
            notice: None,
            tasks: second_look.into_iter().collect(),
            bare: launch.benchmark,
            quitting: false,
            document,
            preferences,
            stored,
            folders,
            software,
            waker,
        }
    }

    pub fn quality(&self) -> Quality {
        self.preferences.quality.unwrap_or(if self.software { Quality::Low } else { Quality::Medium })
    }

    /// A software adapter needs its time for the panel.
    pub fn animates(&self) -> bool {
        self.preferences.animate.unwrap_or(!self.software)
    }

    /// Whether wind or waves move the picture.
    pub fn is_animated(&self) -> bool {
        let world = &self.document.world;
        self.animates() && (world.wind.strength > 0.0 || (world.sea.enabled && world.sea.waves > 0.0))
    }

    /// Whether the viewport shows the tree editor.
    pub fn in_studio(&self) -> bool {
        self.preferences.tab == Tab::Trees
    }

    pub fn tell(&mut self, text: impl Into<String>) {
        self.notice = Some(Notice { text: text.into(), is_error: false });
    }

    pub fn complain(&mut self, cause: impl ToString) {
        let text = cause.to_string();
        let capital: String = text.chars().take(1).flat_map(char::to_uppercase).chain(text.chars().skip(1)).collect();
        self.notice = Some(Notice {
            text: if text.starts_with("cannot") || text.starts_with("the ") { capital } else { text },
            is_error: true,
        });
    }

    /// Ends a frame: records edits, and takes up what other threads have finished.
    pub fn tick(&mut self, in_gesture: bool) {
        let mut finished = Vec::new();
        self.tasks.retain(|task| task.take().map(|outcome| finished.push(outcome)).is_none());
        for outcome in finished {
            outcome.map(|outcome| self.conclude(outcome)).unwrap_or_else(|error| self.complain(error));
        }
        if let Some(outcome) = self.exporting.running.as_ref().and_then(|(task, _)| task.take()) {
            self.exporting.running = None;
            match outcome {
                Ok(report) => self
                    .tell([vec![format!("Exported to {}", report.path.display())], report.notes].concat().join("\n")),
                Err(Error::Exists(path)) => self.question = Some(Question::ReplaceExport(path)),
                Err(Error::Cancelled) => self.tell("Export cancelled. No unfinished file was kept."),
                Err(error) => self.complain(error),
            }
        }
        self.document.sync(in_gesture);
        self.studio.species = self.studio.species.min(self.document.world.forest.species.len().saturating_sub(1));

        let unsaved = self.document.is_unsaved().then(|| self.document.shared.clone());
        let (file_changed, failure) = self.guardian.report(unsaved, self.document.path.clone());
        failure.into_iter().for_each(|failure| self.complain(format!("Autosave failed: {failure}")));
        if let Some(path) = self.document.path.clone().filter(|path| file_changed && stamp(path) != self.document.stamp)
        {
            self.document.stamp = stamp(&path);
            self.notice_change_on_disk(path);
        }
        if !in_gesture && self.preferences != self.stored {
            self.stored = self.preferences.clone();
            if let Some(Err(error)) = self.folders.as_ref().map(|folders| self.stored.save(&folders.preferences)) {
                self.complain(error);
            }
        }
    }
}
