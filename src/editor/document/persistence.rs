//! The state machine through which every change between the document and the disk goes.
//!
//! Requests wait in a queue, and one at a time becomes a job for the disk or a question for the artist. The machine
//! itself touches no file and reads no clock for its timing, so a test can run it through any order of events.

use super::{
    autosave::{Autosave, AutosaveJob},
    disk::{Destination, FileState, Obstacle, Opened, SaveResult, Version, WorldFile},
    history::Document,
    jobs::{self, DiskJob, Outcome},
    recovery::Orphan,
    requests::{Answer, Effect, Leave, Question, Request, WorldLeft, WorldOpened},
    standing::{Glance, Standing},
};
use crate::{desktop::folders::documents, editor::frame::notice::Notice};
use bevy::prelude::Resource;
use std::{
    collections::VecDeque,
    path::{Path, PathBuf},
    sync::Arc,
    time::{Duration, Instant, SystemTime},
};
use timberline_core::{Result, files};
use timberline_world::World;

/// An editor that has just been killed holds its lock a moment longer, so autosaves are looked for twice.
const SECOND_LOOK: Duration = Duration::from_millis(1500);

enum Phase {
    Idle,
    Working {
        to_quit: bool,
    },
    Asking(Box<Question>),
    /// The artist has let this world go, and the autosave is being removed.
    Closing(Arc<World>),
    Closed,
}

/// The work that should start now.
#[derive(Default)]
pub struct Jobs {
    pub disk: Option<DiskJob>,
    pub autosave: Option<AutosaveJob>,
}

#[derive(Resource)]
pub struct Persistence {
    phase: Phase,
    queue: VecDeque<Request>,
    effects: Vec<Effect>,
    file: Option<WorldFile>,
    standing: Standing,
    glance: Glance,
    /// What the file, or the preset, was last known to hold. None for recovered work.
    saved: Option<Arc<World>>,
    /// The world as it was last seen, and since when it has been so.
    edited: (Arc<World>, SystemTime),
    /// Without a folder for autosaves there are none.
    recovery: Option<(PathBuf, Autosave)>,
    second_look: Option<Instant>,
    offered: Vec<PathBuf>,
    /// An autosave that the artist chose to discard.
    unwanted: Option<Orphan>,
}

impl Persistence {
    pub fn new(opened: &Opened, recovery_folder: Option<PathBuf>, now: Instant) -> Self {
        Self {
            phase: Phase::Idle,
            queue: [Request::FindOrphans { again: false }].into(),
            effects: Vec::new(),
            file: opened.file.clone(),
            standing: Standing::Intact,
            glance: Glance::default(),
            saved: Some(opened.world.clone()),
            edited: (opened.world.clone(), SystemTime::now()),
            recovery: recovery_folder.map(|folder| (folder.clone(), Autosave::new(&folder))),
            second_look: Some(now + SECOND_LOOK),
            offered: Vec::new(),
            unwanted: None,
        }
    }

    pub fn file(&self) -> Option<&WorldFile> {
        self.file.as_ref()
    }

    /// Where dialogs start, and where an export with a bare name goes.
    pub fn folder(&self) -> &Path {
        self.file.as_ref().map_or_else(|| documents(), |file| files::folder(&file.path))
    }

    pub fn name(&self) -> String {
        self.file.as_ref().map_or_else(|| "Untitled".into(), |file| files::name(&file.path))
    }

    /// Whether the editor holds the only copy of the world.
    pub fn is_unsaved(&self, document: &Document) -> bool {
        self.standing != Standing::Intact || self.has_edits(document)
    }

    fn has_edits(&self, document: &Document) -> bool {
        self.saved.as_ref().is_none_or(|saved| !Arc::ptr_eq(saved, document.shared()) && saved != document.shared())
    }

    pub fn question(&self) -> Option<&Question> {
        match &self.phase {
            Phase::Asking(question) => Some(question),
            _ => None,
        }
    }

    /// Whether [`Persistence::advance`] will have something to do later, even if nothing happens.
    pub fn waits_for_time(&self) -> bool {
        self.second_look.is_some() || !self.autosave_is_current()
    }

    fn autosave_is_current(&self) -> bool {
        self.recovery.as_ref().is_none_or(|(_, autosave)| autosave.is_current())
    }

    pub fn hurry_autosave(&mut self) {
        if let Some((_, autosave)) = &mut self.recovery {
            autosave.hurry();
        }
    }

    /// See [`Autosave::last_job`].
    pub fn last_autosave(&self, document: &Document) -> Option<AutosaveJob> {
        self.recovery.as_ref()?.1.last_job(document)
    }

    pub fn take_effects(&mut self) -> Vec<Effect> {
        std::mem::take(&mut self.effects)
    }

    pub fn request(&mut self, request: Request) {
        self.glance.due |= matches!(request, Request::CheckFile);
        let repeats = |waiting: &Request| match (waiting, &request) {
            (Request::CheckFile, Request::CheckFile) => true,
            (Request::Leave(a), Request::Leave(b)) => a == b,
            _ => false,
        };
        let being_asked = matches!(
            (self.question(), &request),
            (Some(Question::Unsaved { leave, .. }), Request::Leave(again)) if leave == again
        );
        if !being_asked && !self.queue.iter().any(repeats) {
            self.queue.push_back(request);
        }
    }

    /// Call it after any event, with the document's edits recorded.
    pub fn advance(&mut self, document: &Document, now: Instant) -> Jobs {
        if !Arc::ptr_eq(&self.edited.0, document.shared()) {
            self.edited = (document.shared().clone(), SystemTime::now());
        }
        if self.second_look.take_if(|due| now >= *due).is_some() {
            self.request(Request::FindOrphans { again: false });
        }
        if matches!(&self.phase, Phase::Closing(world) if world != document.shared()) {
            self.phase = Phase::Idle;
            self.queue.push_front(Request::Leave(Leave::Quit));
        }
        let mut jobs = Jobs { disk: self.next_disk_job(document), autosave: None };

        let closing = matches!(self.phase, Phase::Closing(_) | Phase::Closed);
        let only_copy = self.is_unsaved(document) || (self.glance.saw_change && self.file.is_some());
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
        if self.glance.running {
            return None;
        }
        if let Some(orphan) = self.unwanted.take() {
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
        if self.question().is_some() && std::mem::take(&mut self.glance.due) {
            let job = jobs::check(self.file.clone()?);
            self.glance.running = true;
            return Some(job);
        }
        None
    }

    fn begin(&mut self, request: Request, document: &Document) -> Option<DiskJob> {
        let own = self.file.clone();
        match request {
            Request::Save { then } => {
                match own {
                    Some(own) => {
                        self.queue.push_front(Request::SaveTo { destination: Destination::new(own.path), then })
                    }
                    None => self.effects.push(Effect::ChooseDestination { then }),
                }
                None
            }
            Request::SaveTo { destination, then } => Some(jobs::save(document, destination, own, then)),
            Request::Leave(leave) => Some(jobs::prepare_to_leave(leave, own)),
            Request::CheckFile => own.map(jobs::check),
            Request::FindOrphans { again } => Some(jobs::find_orphans(self.recovery.as_ref()?.0.clone(), again)),
            Request::Offer(orphan) => {
                self.ask(Question::Recover(orphan));
                None
            }
        }
    }

    fn ask(&mut self, question: Question) {
        self.phase = Phase::Asking(Box::new(question));
    }

    fn say(&mut self, notice: Notice) {
        self.effects.push(Effect::Say(notice));
    }

    pub fn finish_autosave(&mut self, result: Result<()>, now: Instant) {
        if let Some(error) = self.recovery.as_mut().and_then(|(_, autosave)| autosave.finish(result, now)) {
            self.say(Notice::error(format!("Autosave failed, and will be tried again: {error}")));
        }
    }

    pub fn finish_disk_job(&mut self, result: Result<Outcome>, document: &mut Document) {
        if std::mem::take(&mut self.glance.running) {
            self.glance.saw_change = !matches!(result, Ok(Outcome::Checked(FileState::Unchanged)));
            if let (Ok(Outcome::Checked(state)), Phase::Asking(question)) = (result, &mut self.phase)
                && let Question::Unsaved { own_file, .. } = question.as_mut()
            {
                *own_file = Some(state);
            }
            return;
        }
        let Phase::Working { to_quit } = std::mem::replace(&mut self.phase, Phase::Idle) else { return };
        match result {
            Ok(Outcome::Checked(state)) => self.notice_file(state, document),
            Ok(Outcome::ReadyToLeave { leave, own_file, next }) => self.try_to_leave(leave, own_file, next, document),
            Ok(Outcome::Saving { result: SaveResult::Written { file, copy }, world, then, .. }) => {
                let kept = copy.map(|copy| format!("\nThe file that it replaced is kept as {}.", files::name(&copy)));
                self.say(Notice::new(format!("Saved {}{}", file.path.display(), kept.unwrap_or_default())));
                self.effects.push(Effect::Saved(file.path.clone()));
                self.file = Some(file);
                self.saved = Some(world);
                self.standing = Standing::Intact;
                self.glance.saw_change = false;
                if let Some(leave) = then {
                    self.queue.push_front(Request::Leave(leave));
                }
            }
            Ok(Outcome::Saving { result: SaveResult::Stopped(obstacle), destination, then, .. }) => {
                if let Obstacle::Changed(stamp) | Obstacle::Unloadable { stamp, is_own_file: true, .. } = &obstacle {
                    self.standing = Standing::Lost(Some(stamp.version));
                }
                self.ask(Question::SaveOver { obstacle, destination, then, edited: self.edited.1 });
            }
            Ok(Outcome::Found { orphans, again }) => self.offer(orphans, again),
            Ok(Outcome::Discarded) => {}
            Err(error) => {
                self.say(Notice::error(error));
                // Nothing is known of the file, but there must be a way out.
                if to_quit {
                    let world = document.shared().clone();
                    self.ask(Question::Unsaved { leave: Leave::Quit, world, next: None, own_file: None });
                }
            }
        }
    }

    fn offer(&mut self, orphans: Vec<Orphan>, again: bool) {
        if again && orphans.is_empty() {
            self.say(Notice::new("There is no unsaved work to recover."));
        }
        for orphan in orphans {
            if again || !self.offered.contains(&orphan.path) {
                self.offered.push(orphan.path.clone());
                self.queue.push_back(Request::Offer(orphan));
            }
        }
    }

    fn notice_file(&mut self, state: FileState, document: &mut Document) {
        self.glance.saw_change = false;
        let before = self.standing;
        self.standing = Standing::of(&state);
        if self.standing == before {
            return;
        }
        let name = self.name();
        match state {
            FileState::Unchanged => self.say(Notice::new(format!("{name} is back as it was."))),
            FileState::Missing => {
                self.say(Notice::error(format!("{name} is gone from the disk. Save to write it again.")))
            }
            FileState::Unloadable(_, failure) => self.say(Notice::error(format!(
                "{}\nThe open world is therefore unsaved. Save to write it again.",
                failure.describe(&name)
            ))),
            FileState::Changed(stamp, world) if self.has_edits(document) => {
                self.ask(Question::ChangedOnDisk { stamp, world, edited: self.edited.1 });
            }
            FileState::Changed(stamp, world) => self.reload(stamp.version, world, document),
        }
    }

    fn reload(&mut self, version: Version, world: Arc<World>, document: &mut Document) {
        document.replace(&world);
        self.saved = Some(world);
        self.standing = Standing::Intact;
        if let Some(file) = &mut self.file {
            file.version = Some(version);
        }
        self.say(Notice::new(format!("{} changed on disk and was reloaded. Undo goes back.", self.name())));
    }

    fn try_to_leave(
        &mut self,
        leave: Leave,
        own_file: Option<FileState>,
        next: Option<Opened>,
        document: &mut Document,
    ) {
        // A save that was asked for meanwhile is meant for this world, not for the next.
        if self.queue.iter().any(Request::is_save) {
            self.queue.push_front(Request::Leave(leave));
            self.queue.make_contiguous().sort_by_key(|request| !request.is_save());
            return;
        }
        match &own_file {
            // It would have been reloaded in a moment.
            Some(FileState::Changed(stamp, world)) if !self.has_edits(document) => {
                self.reload(stamp.version, world.clone(), document)
            }
            Some(state) => self.standing = Standing::of(state),
            None => {}
        }
        if self.is_unsaved(document) {
            self.ask(Question::Unsaved { leave, world: document.shared().clone(), next, own_file });
        } else {
            self.leave(leave, next, document);
        }
    }

    fn leave(&mut self, leave: Leave, next: Option<Opened>, document: &mut Document) {
        let Some(Opened { world, file }) = next else {
            self.phase = Phase::Closing(document.shared().clone());
            return;
        };
        self.effects.push(Effect::Left(WorldLeft(self.file.clone())));
        // They were meant for the world that is gone.
        self.queue.retain(|request| !request.is_save());
        *document = Document::new(world.clone());
        self.file = file;
        self.glance.saw_change = false;
        self.standing = Standing::Intact;
        self.edited = (world.clone(), SystemTime::now());
        let Leave::Recover(orphan) = leave else {
            self.saved = Some(world);
            self.effects
                .extend([Effect::Opened(WorldOpened { file: self.file.clone() }), Effect::Say(Notice::clear())]);
            return;
        };
        self.saved = None;
        self.edited.1 = orphan.modified;
        // The offer has said if the file is newer. It is asked about again at a save.
        let on_disk = orphan.origin_now.map(|stamp| stamp.version);
        if self.file.as_ref().is_some_and(|file| file.version != on_disk) {
            self.standing = Standing::Lost(on_disk);
        }
        if let Some((_, autosave)) = &mut self.recovery {
            autosave.supersede(orphan);
        }
        self.effects.push(Effect::Opened(WorldOpened { file: None }));
        self.say(Notice::new("Your work is back. Save it to keep it."));
    }

    pub fn answer(&mut self, answer: Answer, document: &mut Document) {
        let question = match std::mem::replace(&mut self.phase, Phase::Idle) {
            Phase::Asking(question) => *question,
            other => {
                self.phase = other;
                return;
            }
        };
        match (question, answer) {
            (Question::Unsaved { leave, .. }, Answer::Save) => {
                self.queue.push_front(Request::Save { then: Some(leave) })
            }
            (Question::Unsaved { leave, world, next, .. }, Answer::Discard) => {
                if world == *document.shared() {
                    self.leave(leave, next, document);
                } else {
                    // There is newer work than the question was about.
                    self.queue.push_front(Request::Leave(leave));
                }
            }
            (Question::SaveOver { obstacle, mut destination, then, .. }, Answer::Replace) => {
                match obstacle {
                    Obstacle::Changed(stamp) | Obstacle::AnotherFile(stamp) | Obstacle::Unloadable { stamp, .. } => {
                        destination.may_replace = Some(stamp.version)
                    }
                    Obstacle::Comments => destination.may_drop_comments = true,
                }
                self.queue.push_front(Request::SaveTo { destination, then });
            }
            (Question::SaveOver { then, .. }, Answer::SaveAs) => self.effects.push(Effect::ChooseDestination { then }),
            (Question::ChangedOnDisk { stamp, world, .. }, Answer::Reload) => {
                self.reload(stamp.version, world, document);
                // The file may have changed again while the question was open.
                self.request(Request::CheckFile);
            }
            (Question::Recover(orphan), Answer::Recover) => {
                self.queue.push_front(Request::Leave(Leave::Recover(orphan)))
            }
            (Question::Recover(orphan), Answer::Discard) => self.unwanted = Some(orphan),
            _ => {}
        }
    }
}
