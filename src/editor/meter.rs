//! How much of the machine the editor is using.

use std::time::{Duration, Instant};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

#[derive(Default)]
pub struct Meter {
    system: System,
    read: Option<Instant>,
    /// In percent of all cores.
    pub cpu: f32,
    /// Resident bytes.
    pub memory: u64,
}

impl Meter {
    /// Reads the figures again, at most twice a second.
    pub fn refresh(&mut self) -> &Self {
        if self.read.is_none_or(|read| read.elapsed() > Duration::from_millis(500))
            && let Ok(own) = sysinfo::get_current_pid()
        {
            self.read = Some(Instant::now());
            self.system.refresh_processes_specifics(
                ProcessesToUpdate::Some(&[own]),
                false,
                ProcessRefreshKind::nothing().with_cpu().with_memory(),
            );
            if let Some(process) = self.system.process(own) {
                (self.cpu, self.memory) = (process.cpu_usage() / super::preferences::cores() as f32, process.memory());
            }
        }
        self
    }
}
