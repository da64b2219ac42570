//! A test editor that runs the state machine without a window or threads. Tests tell worlds apart by their seeds.

use crate::editor::document::{
    disk::LoadedWorld,
    history::Document,
    jobs::Outcome,
    persistence::Persistence,
    questions,
    recovery::OrphanedAutosave,
    requests::{Answer, Effect, Request},
};
use std::{
    fs,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};
use timberline_core::{Error, Result, files};
use timberline_world::World;

/// How far [`TestEditor::wait`] moves the clock. It is longer than any delay in the state machine.
const TIME_STEP: Duration = Duration::from_secs(3);

/// A job that the test runs in two steps: it touches the disk, and later it reports its result. Other events can come
/// before either step.
#[derive(Default)]
pub enum JobSlot<T> {
    #[default]
    Empty,
    Started(Box<dyn FnOnce() -> Result<T> + Send>),
    Done(Result<T>),
}

impl<T> JobSlot<T> {
    /// Advances the job by one step, and returns its result on the last. With `fail`, it fails instead of running.
    fn step(&mut self, fail: bool) -> Option<Result<T>> {
        match std::mem::take(self) {
            Self::Empty => {}
            Self::Started(_) if fail => *self = Self::Done(Err(Error::Failed("the disk failed".into()))),
            Self::Started(job) => *self = Self::Done(job()),
            Self::Done(result) => return Some(result),
        }
        None
    }
}

pub struct TestEditor {
    folder: PathBuf,
    now: Instant,
    pub persistence: Persistence,
    pub document: Document,
    pub disk: JobSlot<Outcome>,
    autosave: JobSlot<()>,
    /// Every effect that the state machine has reported so far.
    pub effects: Vec<Effect>,
}

pub fn write_world(path: &Path, seed: u32) {
    fs::write(path, format!("(seed: {seed})")).unwrap();
}

/// The seed of the world at `path`, or None if the file does not load.
pub fn seed_in(path: &Path) -> Option<u32> {
    World::load(path).ok().map(|world| world.seed)
}

/// Every autosave under `folder`, with its seed.
pub fn autosaves(folder: &Path) -> Vec<(PathBuf, u32)> {
    let paths = fs::read_dir(folder.join("recovery")).into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.filter(|path| files::extension(path) == "ron").map(|path| (path.clone(), seed_in(&path).unwrap())).collect()
}

impl TestEditor {
    /// Starts an editor on `a.ron` in `folder`, or on an untitled world if that does not load. Dropping the editor
    /// simulates a crash.
    pub fn start(folder: &Path) -> Self {
        let opened =
            LoadedWorld::read(&folder.join("a.ron")).unwrap_or_else(|_| LoadedWorld::untitled(World::default()));
        let now = Instant::now();
        let mut editor = Self {
            folder: folder.into(),
            now,
            persistence: Persistence::new(&opened, Some(folder.join("recovery")), now),
            document: Document::new(opened.world),
            disk: JobSlot::Empty,
            autosave: JobSlot::Empty,
            effects: Vec::new(),
        };
        editor.frame();
        editor
    }

    /// Does what the real editor does once per frame.
    fn frame(&mut self) {
        self.document.record(false);
        let jobs = self.persistence.advance(&self.document, self.now);
        if let Some(job) = jobs.disk {
            assert!(matches!(self.disk, JobSlot::Empty), "two jobs on the world's file at once");
            self.disk = JobSlot::Started(job);
        }
        if let Some(job) = jobs.autosave {
            assert!(matches!(self.autosave, JobSlot::Empty), "two autosaves at once");
            self.autosave = JobSlot::Started(job);
        }
        self.effects.extend(self.persistence.take_effects());
    }

    pub fn seed(&self) -> u32 {
        self.document.world.seed
    }

    pub fn edit(&mut self, seed: u32) {
        self.document.world.seed = seed;
        self.frame();
    }

    pub fn undo(&mut self) {
        self.document.undo();
        self.frame();
    }

    pub fn request(&mut self, request: Request) {
        self.persistence.request(request);
        self.frame();
    }

    pub fn answer(&mut self, answer: Answer) {
        let offered = self.persistence.question().unwrap().answers();
        assert!(
            offered.iter().any(|(offered_answer, _)| *offered_answer == answer),
            "{answer:?} is no answer to {:?}",
            self.question()
        );
        self.persistence.answer(answer, &mut self.document);
        self.frame();
    }

    pub fn step_disk(&mut self, fail: bool) {
        if let Some(result) = self.disk.step(fail) {
            self.persistence.finish_disk_job(result, &mut self.document);
        }
        self.frame();
    }

    pub fn step_autosave(&mut self, fail: bool) {
        if let Some(result) = self.autosave.step(fail) {
            self.persistence.finish_autosave(result, self.now);
        }
        self.frame();
    }

    pub fn wait(&mut self) {
        self.now += TIME_STEP;
        self.frame();
    }

    pub fn is_idle(&self) -> bool {
        matches!((&self.disk, &self.autosave), (JobSlot::Empty, JobSlot::Empty))
            && !self.persistence.has_pending_timer()
    }

    /// Runs jobs and advances the clock until the state machine has nothing left to do by itself.
    pub fn settle(&mut self) {
        for _ in 0..100 {
            if self.is_idle() {
                return;
            }
            self.step_disk(false);
            self.step_autosave(false);
            self.wait();
        }
        unreachable!("the state machine never comes to rest");
    }

    /// The text of the open question, or an empty string.
    pub fn question(&self) -> String {
        self.persistence.question().map_or_else(String::new, |asked| questions::text(asked, &self.persistence.name()))
    }

    pub fn is_unsaved(&self) -> bool {
        self.persistence.is_unsaved(&self.document)
    }

    pub fn is_closed(&self) -> bool {
        self.effects.iter().any(|effect| matches!(effect, Effect::Closed))
    }

    pub fn errors(&self) -> Vec<&str> {
        let errors = self.effects.iter().filter_map(|effect| match effect {
            Effect::Notify(notice) if notice.is_error => Some(notice.text.as_str()),
            _ => None,
        });
        errors.collect()
    }

    pub fn last_notice(&self) -> &str {
        let last = self.effects.iter().rev().find_map(|effect| match effect {
            Effect::Notify(notice) => Some(notice.text.as_str()),
            _ => None,
        });
        last.unwrap_or_default()
    }

    /// The seeds of all autosaves in the folder, from any editor, in ascending order.
    pub fn autosaved(&self) -> Vec<u32> {
        let mut seeds: Vec<_> = autosaves(&self.folder).into_iter().map(|(_, seed)| seed).collect();
        seeds.sort();
        seeds
    }

    pub fn orphans(&self) -> Vec<OrphanedAutosave> {
        OrphanedAutosave::find_all(&self.folder.join("recovery"))
    }
}
