//! The state machine that opens, saves, reloads, recovers and closes the document.
//!
//! Requests wait in a queue, and one at a time becomes a disk job or a question for the artist. The machine itself
//! touches no file and takes its timers' time from its caller, so a test can run it through any order of events.
//!
//! This file holds the state and the queue. [`outcomes`] handles finished jobs, [`answers`] handles the artist's
//! answers, and [`leaving`] replaces or closes the open world.

mod answers;
mod leaving;
mod outcomes;

use super::{
    autosave::{Autosave, AutosaveJob},
    disk::{Destination, LoadedWorld, WorldFile},
    history::Document,
    jobs::{self, DiskJob},
    recovery::OrphanedAutosave,
    requests::{Effect, Leave, Question, Request, WorldLeft},
    sync_state::{BackgroundCheck, SyncState},
};
use crate::{desktop::folders::documents, editor::frame::notice::Notice};
use bevy::prelude::Resource;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant, SystemTime},
};
use timberline_core::files;
use timberline_world::World;

/// The time from start-up to a second search for orphaned autosaves. An editor that has just been killed holds its lock
/// a moment longer, so the first search can miss its autosave.
const RESCAN_DELAY: Duration = Duration::from_millis(1500);

/// What the state machine is doing. It takes the next request only when it is idle.
enum Phase {
    Idle,
    /// A disk job is running. `to_quit` is true if the job prepares for quitting.
    Working {
        to_quit: bool,
    },
    Asking(Box<Question>),
    /// The editor is quitting with this world saved or discarded, and the autosave is being removed.
    Closing(Arc<World>),
    Closed,
}

/// The jobs that the caller of [`Persistence::advance`] must start.
#[derive(Default)]
pub struct Jobs {
    pub disk: Option<DiskJob>,
    pub autosave: Option<AutosaveJob>,
}

/// The state machine between the [`Document`] and the disk.
#[derive(Resource)]
pub struct Persistence {
    phase: Phase,
    queue: VecDeque<Request>,
    effects: Vec<Effect>,
    file: Option<WorldFile>,
    sync: SyncState,
    background_check: BackgroundCheck,
    /// The world as it was last loaded or saved. It is None for recovered work, which always counts as unsaved.
    saved: Option<Arc<World>>,
    /// The world as of the last call to `advance`, kept to detect edits.
    last_seen: Arc<World>,
    /// When the world last changed, for questions that compare it with a file.
    edited_at: SystemTime,
    /// The folder for autosaves, and this editor's autosave in it. None turns autosaving off.
    recovery: Option<(PathBuf, Autosave)>,
    /// When the second search for orphaned autosaves is due, until it has been requested.
    rescan_at: Option<Instant>,
    /// The paths of the orphaned autosaves that the artist has already been offered.
    offered: Vec<PathBuf>,
    /// An orphaned autosave that the artist chose to discard. The next disk job deletes it.
    to_discard: Option<OrphanedAutosave>,
}

impl Persistence {
    pub fn new(opened: &LoadedWorld, recovery_folder: Option<PathBuf>, now: Instant) -> Self {
        Self {
            phase: Phase::Idle,
            queue: [Request::FindOrphans { on_request: false }].into(),
            effects: Vec::new(),
            file: opened.file.clone(),
            sync: SyncState::InSync,
            background_check: BackgroundCheck::default(),
            saved: Some(opened.world.clone()),
            last_seen: opened.world.clone(),
            edited_at: SystemTime::now(),
            recovery: recovery_folder.map(|folder| (folder.clone(), Autosave::new(&folder))),
            rescan_at: Some(now + RESCAN_DELAY),
            offered: Vec::new(),
            to_discard: None,
        }
    }

    pub fn file(&self) -> Option<&WorldFile> {
        self.file.as_ref()
    }

    /// The folder in which file dialogs start, and to which an export with a bare file name goes.
    pub fn folder(&self) -> &Path {
        self.file.as_ref().map_or_else(|| documents(), |file| files::folder(&file.path))
    }

    pub fn name(&self) -> String {
        self.file.as_ref().map_or_else(|| "Untitled".into(), |file| files::name(&file.path))
    }

    /// Whether the editor holds the only copy of the world, because of edits or because the file has changed.
    pub fn is_unsaved(&self, document: &Document) -> bool {
        self.sync != SyncState::InSync || self.has_edits(document)
    }

    fn has_edits(&self, document: &Document) -> bool {
        self.saved.as_ref().is_none_or(|saved| !Arc::ptr_eq(saved, document.snapshot()) && saved != document.snapshot())
    }

    pub fn question(&self) -> Option<&Question> {
        match &self.phase {
            Phase::Asking(question) => Some(question),
            _ => None,
        }
    }

    /// Whether [`Persistence::advance`] must be called again later, even if no event occurs.
    pub fn has_pending_timer(&self) -> bool {
        self.rescan_at.is_some() || !self.autosave_is_current()
    }

    fn autosave_is_current(&self) -> bool {
        self.recovery.as_ref().is_none_or(|(_, autosave)| autosave.is_current())
    }

    pub fn skip_autosave_delay(&mut self) {
        if let Some((_, autosave)) = &mut self.recovery {
            autosave.skip_delay();
        }
    }

    /// Returns the job that saves the work if the editor must exit after a fault. See [`Autosave::emergency_job`].
    pub fn emergency_autosave(&self, document: &Document) -> Option<AutosaveJob> {
        self.recovery.as_ref()?.1.emergency_job(document)
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    /// Queues a request. A file check or a way of leaving is dropped if the same one is already pending.
    pub fn request(&mut self, request: Request) {
        self.background_check.due |= matches!(request, Request::CheckFile);
        let is_duplicate = |waiting: &Request| match (waiting, &request) {
            (Request::CheckFile, Request::CheckFile) => true,
            (Request::Leave(a), Request::Leave(b)) => a == b,
            _ => false,
        };
        let being_asked = matches!(
            (self.question(), &request),
            (Some(Question::Unsaved { leave, .. }), Request::Leave(requested)) if leave == requested
        );
        if !being_asked && !self.queue.iter().any(is_duplicate) {
            self.queue.push_back(request);
        }
    }

    /// Returns the jobs to start now. Call this after every event, once the document's edits are recorded.
    pub fn advance(&mut self, document: &Document, now: Instant) -> Jobs {
        if !Arc::ptr_eq(&self.last_seen, document.snapshot()) {
            self.last_seen = document.snapshot().clone();
            self.edited_at = SystemTime::now();
        }
        if self.rescan_at.take_if(|due| now >= *due).is_some() {
            self.request(Request::FindOrphans { on_request: false });
        }
        // An edit that arrives while closing is new unsaved work, so quitting starts again.
        if matches!(&self.phase, Phase::Closing(world) if world != document.snapshot()) {
            self.phase = Phase::Idle;
            self.queue.push_front(Request::Leave(Leave::Quit));
        }
        let mut jobs = Jobs { disk: self.next_disk_job(document), autosave: None };

        let closing = matches!(self.phase, Phase::Closing(_) | Phase::Closed);
        let only_copy = self.is_unsaved(document) || (self.background_check.saw_change && self.file.is_some());
        let unsaved = (!closing && only_copy).then_some(document);
        if let Some((_, autosave)) = &mut self.recovery {
            jobs.autosave = autosave.next_job(unsaved, self.file.as_ref(), now);
        }
        if matches!(self.phase, Phase::Closing(_)) && self.autosave_is_current() {
            self.phase = Phase::Closed;
            self.effects.extend([Effect::Left(WorldLeft(self.file.clone())), Effect::Closed]);
        }
        jobs
    }

    fn next_disk_job(&mut self, document: &Document) -> Option<DiskJob> {
        if self.background_check.running {
            return None;
        }
        if let Some(orphan) = self.to_discard.take() {
            self.phase = Phase::Working { to_quit: false };
            return Some(jobs::discard(orphan));
        }
        while matches!(self.phase, Phase::Idle) {
            let request = self.queue.pop_front()?;
            let to_quit = matches!(request, Request::Leave(Leave::Quit));
            if let Some(job) = self.begin(request, document) {
                self.phase = Phase::Working { to_quit };
                return Some(job);
            }
        }
        // The queue waits for the open question, but the file is still checked in the background.
        if self.question().is_some() && std::mem::take(&mut self.background_check.due) {
            let job = jobs::check(self.file.clone()?);
            self.background_check.running = true;
            return Some(job);
        }
        None
    }

    /// Starts on a request, and returns its disk job if it needs one.
    fn begin(&mut self, request: Request, document: &Document) -> Option<DiskJob> {
        let own_file = self.file.clone();
        match request {
            Request::Save { then } => {
                match own_file {
                    Some(own_file) => {
                        self.queue.push_front(Request::SaveTo { destination: Destination::new(own_file.path), then })
                    }
                    None => self.effects.push(Effect::ChooseDestination { then }),
                }
                None
            }
            Request::SaveTo { destination, then } => Some(jobs::save(document, destination, own_file, then)),
            Request::Leave(leave) => Some(jobs::prepare_to_leave(leave, own_file)),
            Request::CheckFile => own_file.map(jobs::check),
            Request::FindOrphans { on_request } => {
                Some(jobs::find_orphans(self.recovery.as_ref()?.0.clone(), on_request))
            }
            Request::Offer(orphan) => {
                self.ask(Question::Recover(orphan));
                None
            }
        }
    }

    fn ask(&mut self, question: Question) {
        self.phase = Phase::Asking(Box::new(question));
    }

    fn notify(&mut self, notice: Notice) {
        self.effects.push(Effect::Notify(notice));
    }
}
