//! A property test: in any order of events, no work is lost unless the artist chose to lose it. Each edit gets a unique
//! seed, and an oracle tracks the seeds by looking only at the disk and the document.
//!
//! The test also checks that a file that does not load never replaces a backup, is never lost, and is called damaged
//! exactly when it is.

use super::harness::{JobSlot, TestEditor, autosaves, seed_in, write_world};
use crate::editor::document::{
    backup::backup_of,
    disk::Destination,
    requests::{Answer, Effect, Leave, Question, Request},
};
use proptest::prelude::*;
use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::PathBuf,
};
use tempfile::TempDir;
use timberline_core::files;
use timberline_testing::seeded;
use timberline_world::World;

const FILES: [&str; 2] = ["a.ron", "b.ron"];
const PRESET: &str = "classic";

const NEWER_FORMAT: &str = "(version: 99,";

/// A way in which another program leaves a file that does not load.
#[derive(Clone, Copy, Debug)]
enum Corruption {
    Binary,
    Empty,
    Truncated,
    Typo,
    NewerFormat,
}

impl Corruption {
    const ALL: &[Self] = &[Self::Binary, Self::Empty, Self::Truncated, Self::Typo, Self::NewerFormat];

    /// The bytes of the corrupt file. `seed` makes each file differ from the others.
    fn contents(self, seed: u32) -> Vec<u8> {
        match self {
            Self::Binary => [b"\xff\0", &seed.to_le_bytes()[..]].concat(),
            Self::Empty => Vec::new(),
            Self::Truncated => format!("(seed: {seed}, terr").into(),
            Self::Typo => format!("(sede: {seed})").into(),
            Self::NewerFormat => format!("{NEWER_FORMAT} seed: {seed})").into(),
        }
    }
}

/// Something that the artist, the editor or another program does. A file is given by its index in [`FILES`].
#[derive(Clone, Copy, Debug)]
enum Event {
    Edit,
    Undo,
    Save,
    SaveAs(usize),
    Open(usize),
    New,
    Quit,
    LookForAutosaves,
    /// Presses the button with this index, modulo the number of buttons in the open question.
    Press(usize),
    DiskStep {
        fails: bool,
    },
    AutosaveStep {
        fails: bool,
    },
    Wait,
    Settle,
    Kill,
    SavedElsewhere(usize),
    Corrupted(usize, Corruption),
    Deleted(usize),
    ChangeNoticed,
}

fn event() -> impl Strategy<Value = Event> {
    let file = || 0..FILES.len();
    let fails = || prop::bool::weighted(0.15);
    let artist = prop_oneof![
        6 => Just(Event::Edit),
        1 => Just(Event::Undo),
        4 => Just(Event::Save),
        1 => file().prop_map(Event::SaveAs),
        2 => file().prop_map(Event::Open),
        1 => Just(Event::New),
        2 => Just(Event::Quit),
        1 => Just(Event::LookForAutosaves),
        12 => (0..6_usize).prop_map(Event::Press),
    ];
    let machine = prop_oneof![
        8 => fails().prop_map(|fails| Event::DiskStep { fails }),
        4 => fails().prop_map(|fails| Event::AutosaveStep { fails }),
        1 => Just(Event::Wait),
        8 => Just(Event::Settle),
        2 => Just(Event::Kill),
        2 => file().prop_map(Event::SavedElsewhere),
        3 => (file(), prop::sample::select(Corruption::ALL)).prop_map(|(file, kind)| Event::Corrupted(file, kind)),
        1 => file().prop_map(Event::Deleted),
        2 => Just(Event::ChangeNoticed),
    ];
    prop_oneof![artist, machine]
}

type Seeds = BTreeSet<u32>;

/// Drives a test editor, and keeps its own record of which work may be lost.
struct Oracle {
    editor: TestEditor,
    folder: TempDir,
    last_seed: u32,
    /// The seeds of the presets, which may be lost because they can be opened again.
    presets: Seeds,
    /// The seeds that the open document has held. A save may replace them, since the artist has moved on from them.
    held: Seeds,
    /// For each autosave, the seeds that its document had held.
    held_by: BTreeMap<PathBuf, Seeds>,
    /// The seeds in the world files when a job last ran. The editor cannot know of a later change.
    on_disk: Seeds,
    ever_on_disk: Seeds,
    /// The seeds that the artist has discarded, reloaded over, or agreed to replace.
    given_up: Seeds,
    /// Each autosave that a crash left, with its seed and the seeds of all edits made since it was recovered.
    orphans: BTreeMap<PathBuf, Seeds>,
    /// The autosave that the open document was recovered from.
    recovered: Option<PathBuf>,
    /// The autosave that the artist has chosen to recover, until it is opened.
    to_recover: Option<PathBuf>,
    /// Which files were damaged when a job last ran.
    seen_damaged: [bool; 2],
    /// The contents of every file that did not load and that a save has replaced.
    replaced_corrupt_files: Vec<Vec<u8>>,
}

impl Oracle {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        write_world(&folder.path().join(FILES[0]), 1000);
        Self {
            editor: TestEditor::start(folder.path()),
            folder,
            last_seed: 1000,
            presets: [World::default().seed, World::preset(PRESET).unwrap().seed].into(),
            held: [1000].into(),
            held_by: BTreeMap::new(),
            on_disk: [1000].into(),
            ever_on_disk: [1000].into(),
            given_up: Seeds::new(),
            orphans: BTreeMap::new(),
            recovered: None,
            to_recover: None,
            seen_damaged: [false; 2],
            replaced_corrupt_files: Vec::new(),
        }
    }

    fn path(&self, file: usize) -> PathBuf {
        self.folder.path().join(FILES[file])
    }

    fn files(&self) -> [Option<u32>; 2] {
        [0, 1].map(|file| seed_in(&self.path(file)))
    }

    /// The contents of each file that exists and does not load.
    fn corrupt_files(&self) -> [Option<Vec<u8>>; 2] {
        [0, 1].map(|file| fs::read(self.path(file)).ok().filter(|_| seed_in(&self.path(file)).is_none()))
    }

    fn backups(&self) -> [Option<Vec<u8>>; 2] {
        [0, 1].map(|file| fs::read(backup_of(&self.path(file))).ok())
    }

    fn new_seed(&mut self) -> u32 {
        self.last_seed += 1;
        self.last_seed
    }

    fn apply(&mut self, event: Event) {
        let before = self.editor.seed();
        let seen_effects = self.editor.effects.len();
        match event {
            Event::Edit => {
                let seed = self.new_seed();
                self.editor.edit(seed);
            }
            Event::Undo => self.editor.undo(),
            Event::Save => self.editor.request(Request::Save { then: None }),
            Event::SaveAs(file) => self.save_as(file, None),
            Event::Open(file) => self.editor.request(Request::Leave(Leave::Open(self.path(file)))),
            Event::New => self.editor.request(Request::Leave(Leave::Preset(PRESET))),
            Event::Quit => self.editor.request(Request::Leave(Leave::Quit)),
            Event::LookForAutosaves => self.editor.request(Request::FindOrphans { on_request: true }),
            Event::Press(button) => self.press(button),
            Event::DiskStep { fails } => self.step_disk(fails),
            Event::AutosaveStep { fails } => self.step_autosave(fails),
            Event::Wait => self.editor.wait(),
            Event::Settle => return self.settle(),
            Event::Kill => return self.restart(),
            Event::SavedElsewhere(file) => {
                let seed = self.new_seed();
                write_world(&self.path(file), seed);
                self.ever_on_disk.insert(seed);
            }
            Event::Corrupted(file, corruption) => {
                let contents = corruption.contents(self.new_seed());
                fs::write(self.path(file), contents).unwrap();
            }
            Event::Deleted(file) => _ = fs::remove_file(self.path(file)),
            Event::ChangeNoticed => self.editor.request(Request::CheckFile),
        }
        self.follow_document(event, before, seen_effects);
    }

    fn save_as(&mut self, file: usize, then: Option<Leave>) {
        self.editor.request(Request::SaveTo { destination: Destination::new(self.path(file)), then });
    }

    fn press(&mut self, button: usize) {
        let Some(question) = self.editor.persistence.question() else { return };
        let answer = question.answers()[button % question.answers().len()].0;
        match (question, answer) {
            (Question::Unsaved { world, .. }, Answer::Discard) => _ = self.given_up.insert(world.seed),
            (Question::ChangedOnDisk { .. }, Answer::Reload) => _ = self.given_up.insert(self.editor.seed()),
            (Question::SaveOver { .. }, Answer::Replace) => self.given_up.extend(&self.on_disk),
            (Question::Recover(orphan), Answer::Discard) => _ = self.orphans.remove(&orphan.path),
            (Question::Recover(orphan), Answer::Recover) => self.to_recover = Some(orphan.path.clone()),
            _ => {}
        }
        self.editor.answer(answer);
    }

    fn step_disk(&mut self, fails: bool) {
        let runs = matches!(self.editor.disk, JobSlot::Started(_)) && !fails;
        let reports = matches!(self.editor.disk, JobSlot::Done(Ok(_)));
        let was_asking = self.editor.persistence.question().is_some();
        let before = self.files();
        let corrupt_before = self.corrupt_files();
        let backups_before = self.backups();
        self.editor.step_disk(fails);
        if reports {
            self.check_wording(was_asking);
        }
        if !runs {
            return;
        }
        self.check_corrupt_files(corrupt_before, backups_before);
        let after = self.files();
        self.on_disk = after.into_iter().flatten().collect();
        self.ever_on_disk.extend(&self.on_disk);
        for file in 0..FILES.len() {
            let Some(replaced) = before[file].filter(|_| before[file] != after[file]) else { continue };
            assert!(self.held.contains(&replaced) || self.given_up.contains(&replaced), "replaced {replaced} unasked");
            assert_eq!(seed_in(&backup_of(&self.path(file))), Some(replaced), "the backup");
        }
        self.check_orphans();
    }

    /// Checks that the job that has just run kept every corrupt file and its backup. The arguments are the contents
    /// from before the job.
    fn check_corrupt_files(&mut self, corrupt_files: [Option<Vec<u8>>; 2], backups: [Option<Vec<u8>>; 2]) {
        for (file, contents) in corrupt_files.into_iter().enumerate() {
            self.seen_damaged[file] =
                contents.as_ref().is_some_and(|contents| !contents.starts_with(NEWER_FORMAT.as_bytes()));
            let Some(contents) = contents else { continue };
            assert_eq!(self.backups()[file], backups[file], "a file that does not load changed the backup");
            if !contents.is_empty() && self.corrupt_files()[file].is_none() {
                self.replaced_corrupt_files.push(contents);
            }
        }
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let in_folder: Vec<_> = entries.filter_map(|entry| fs::read(entry.unwrap().path()).ok()).collect();
        for contents in &self.replaced_corrupt_files {
            assert!(in_folder.contains(contents), "lost {}", String::from_utf8_lossy(contents));
        }
    }

    /// Checks, after a job has reported, that the open question says "damaged" exactly when its file is. A question
    /// about a save is not updated while it is open, so it is checked only when it is new.
    fn check_wording(&self, was_asking: bool) {
        let name = match self.editor.persistence.question() {
            Some(Question::Unsaved { .. }) => self.editor.persistence.name(),
            Some(Question::SaveOver { destination, .. }) if !was_asking => files::name(&destination.path),
            _ => return,
        };
        let is_damaged = FILES.iter().position(|file| *file == name).is_some_and(|file| self.seen_damaged[file]);
        let text = self.editor.question();
        assert_eq!(text.contains("is damaged"), is_damaged, "{text}");
        assert!(!(is_damaged && text.contains("newer")), "{text}");
    }

    fn step_autosave(&mut self, fails: bool) {
        self.editor.step_autosave(fails);
        self.check_orphans();
    }

    /// Checks that an orphaned autosave is deleted only when its work is kept elsewhere or was given up.
    fn check_orphans(&mut self) {
        let autosaved: Seeds = self.editor.autosaved().into_iter().collect();
        for (path, work) in self.orphans.extract_if(.., |path, _| !path.exists()) {
            let kept = [&autosaved, &self.ever_on_disk, &self.given_up].iter().any(|safe| !safe.is_disjoint(&work));
            assert!(kept, "{} is gone, with {work:?}", path.display());
        }
    }

    /// Checks that `event` dropped the seed `before` from the document only if that was safe, and updates the records.
    /// The effects from index `seen_effects` on are those of the event.
    fn follow_document(&mut self, event: Event, before: u32, seen_effects: usize) {
        let effects = &self.editor.effects[seen_effects..];
        let left = effects.iter().any(|effect| matches!(effect, Effect::Left(_)));
        let choice = effects.iter().find_map(|effect| match effect {
            Effect::ChooseDestination { then } => Some(then.clone()),
            _ => None,
        });
        let is_expendable = self.given_up.contains(&before) || self.presets.contains(&before);
        if left {
            // If another program overwrote the saved world, that loss is not the editor's fault.
            let reloaded =
                effects.iter().any(|effect| matches!(effect, Effect::Notify(it) if it.text.contains("reloaded")));
            let saved = if reloaded { &self.ever_on_disk } else { &self.on_disk };
            assert!(is_expendable || saved.contains(&before), "left {before} unasked");
            self.recovered = self.to_recover.take().filter(|_| self.editor.is_unsaved());
            self.held = self.recovered.as_ref().and_then(|path| self.held_by.get(path)).cloned().unwrap_or_default();
        } else if self.editor.seed() != before && !matches!(event, Event::Edit | Event::Undo) {
            assert!(is_expendable || self.ever_on_disk.contains(&before), "reloaded over {before} unasked");
        }
        self.held.insert(self.editor.seed());
        if let Some(work) = self.recovered.as_ref().and_then(|path| self.orphans.get_mut(path)) {
            work.insert(self.editor.seed());
        }
        if self.editor.is_closed() {
            self.restart();
        } else if let Some(then) = choice {
            self.save_as(self.last_seed as usize % FILES.len(), then);
        }
    }

    /// Lets the editor finish its work, and checks that a crash would then lose nothing.
    fn settle(&mut self) {
        self.apply(Event::ChangeNoticed);
        for round in 0.. {
            assert!(round < 200, "the state machine never comes to rest");
            if self.editor.is_idle() {
                break;
            }
            for event in [Event::DiskStep { fails: false }, Event::AutosaveStep { fails: false }, Event::Wait] {
                self.apply(event);
            }
        }
        let seed = self.editor.seed();
        let kept = self.editor.autosaved().contains(&seed) || self.files().contains(&Some(seed));
        assert!(kept || self.presets.contains(&seed), "{seed} is nowhere but in the editor");
    }

    /// Kills the editor and starts another.
    fn restart(&mut self) {
        for (path, seed) in autosaves(self.folder.path()) {
            self.held_by.entry(path.clone()).or_insert_with(|| self.held.clone());
            self.orphans.entry(path).or_insert_with(|| [seed].into());
        }
        self.editor = TestEditor::start(self.folder.path());
        self.held = [self.editor.seed()].into();
        self.on_disk = self.files().into_iter().flatten().collect();
        self.recovered = None;
        self.to_recover = None;
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_work_vanishes_unless_the_artist_chose_that(events in prop::collection::vec(event(), 0..120)) {
        let mut oracle = Oracle::new();
        for event in events {
            oracle.apply(event);
        }
        oracle.settle();
    }
}
