//! Parallel work whose results are consumed in order, with only a few of them in memory at a time.

use rayon::prelude::*;
use std::io;

/// Runs `work` on each item in parallel, and gives `sink` the results in order. `sink` takes one batch while the next
/// is being worked on.
pub fn map_in_order<I: Send, T: Send>(
    mut items: impl Iterator<Item = I>,
    work: impl Fn(I) -> T + Sync,
    mut sink: impl FnMut(T) -> io::Result<()> + Send,
) -> io::Result<()> {
    let mut ready = Vec::new();
    loop {
        let group: Vec<_> = items.by_ref().take(2 * rayon::current_num_threads()).collect();
        let (sunk, next) = rayon::join(
            || ready.into_iter().try_for_each(&mut sink),
            || group.into_par_iter().map(&work).collect::<Vec<_>>(),
        );
        sunk?;
        if next.is_empty() {
            return Ok(());
        }
        ready = next;
    }
}
