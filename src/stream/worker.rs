//! Runs a [`Streamer`] in the background. The main thread only leaves a request and picks up a picture.

use super::{Request, Streamer, picture::Picture};
use crate::gpu::Gpu;
use std::sync::{Arc, Mutex, PoisonError, mpsc};

/// A request, and how many threads may work on it.
type Order = (Request, usize);

pub struct Worker {
    orders: mpsc::Sender<Order>,
    latest: Arc<Mutex<Option<Arc<Picture>>>>,
}

impl Worker {
    /// `wake` is called when a new picture looks different from the last.
    pub fn start(gpu: Gpu, wake: impl Fn() + Send + Sync + 'static) -> Self {
        let (orders, inbox) = mpsc::channel();
        let latest = Arc::new(Mutex::new(None));
        let outbox = latest.clone();
        // Pictures are held here until the main thread lets go, so that it never pays for freeing one.
        let mut lent: Vec<Arc<Picture>> = Vec::new();
        std::thread::spawn(move || {
            work(&gpu, &inbox, |picture| {
                let picture = Arc::new(picture);
                *outbox.lock().unwrap_or_else(PoisonError::into_inner) = Some(picture.clone());
                let looks = |picture: &Picture| (picture.revision, picture.focus, picture.pending);
                if lent.last().is_none_or(|last| looks(last) != looks(&picture)) {
                    wake();
                }
                lent.retain(|old| Arc::strong_count(old) > 1);
                lent.push(picture);
            });
        });
        Self { orders, latest }
    }

    pub fn request(&self, request: Request, threads: usize) {
        _ = self.orders.send((request, threads));
    }

    pub fn picture(&self) -> Option<Arc<Picture>> {
        self.latest.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }
}

/// Returns when the [`Worker`] is dropped.
fn work(gpu: &Gpu, inbox: &mpsc::Receiver<Order>, mut publish: impl FnMut(Picture) + Send) {
    let (mut pool, mut streamer, mut busy) = (None::<rayon::ThreadPool>, None::<Streamer>, false);
    loop {
        let first = if busy { inbox.try_recv().ok() } else { inbox.recv().ok() };
        let order = first.into_iter().chain(inbox.try_iter()).last();
        if order.is_none() && !busy {
            return;
        }
        if let Some((_, threads)) = order
            && pool.as_ref().is_none_or(|pool| pool.current_num_threads() != threads)
        {
            pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok();
        }
        let mut turn = || {
            if let Some((request, _)) = &order {
                let streamer = streamer.get_or_insert_with(|| Streamer::new(gpu, request));
                streamer.accept(request);
                publish(streamer.picture());
            }
            // One step follows even when another edit waits, so that a long drag still moves trees and detail.
            streamer.as_mut().is_some_and(|streamer| {
                let waiting = streamer.pending;
                let worked = streamer.step(true);
                if worked || waiting != streamer.pending {
                    publish(streamer.picture());
                }
                worked
            })
        };
        busy = match &pool {
            Some(pool) => pool.install(turn),
            None => turn(),
        };
    }
}
