//! Catches the faults of a graphics device, and turns them into errors. By itself, wgpu answers each with a panic.

use std::{
    panic::{AssertUnwindSafe, PanicHookInfo, catch_unwind, set_hook, take_hook},
    sync::{
        Arc, OnceLock,
        atomic::{AtomicUsize, Ordering::SeqCst},
    },
};
use timberline_core::{Error, Result};

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DeviceFault {
    #[error("the graphics card stopped responding, as it may when its driver is reset or updated")]
    Lost,
    #[error("the graphics card ran out of memory")]
    OutOfMemory,
    #[error("the graphics driver refused what it was given: {0}")]
    Refused(String),
}

/// How many of the devices in use have had a fault.
static FAULTY_DEVICES: AtomicUsize = AtomicUsize::new(0);

/// Installs a hook that prints each panic and passes it to `report`. A panic that follows a device's fault is left out,
/// since it says nothing more than the fault does.
pub fn set_panic_hook(report: impl Fn(&PanicHookInfo) + Send + Sync + 'static) {
    let print = take_hook();
    set_hook(Box::new(move |panic| {
        if FAULTY_DEVICES.load(SeqCst) == 0 {
            print(panic);
            report(panic);
        }
    }));
}

type FaultListener = Box<dyn Fn(&DeviceFault) + Send + Sync>;

/// Keeps a device's first fault. Later faults only follow from the first.
#[derive(Default)]
pub struct FaultWatch {
    first: OnceLock<DeviceFault>,
    listener: OnceLock<FaultListener>,
}

impl FaultWatch {
    pub(super) fn on(device: &wgpu::Device) -> Arc<Self> {
        let watch = Arc::new(Self::default());
        let weak = Arc::downgrade(&watch);
        let record = move |fault| weak.upgrade().into_iter().for_each(|watch| watch.record(&fault));
        let record_loss = record.clone();
        device.set_device_lost_callback(move |_, cause| {
            // wgpu gives a device up when memory runs out in the middle of a step.
            let is_memory = cause.to_lowercase().contains("memory");
            record_loss(if is_memory { DeviceFault::OutOfMemory } else { DeviceFault::Lost });
        });
        device.on_uncaptured_error(Arc::new(move |error| match error {
            wgpu::Error::OutOfMemory { .. } => record(DeviceFault::OutOfMemory),
            other => record(DeviceFault::Refused(other.to_string().split_whitespace().collect::<Vec<_>>().join(" "))),
        }));
        watch
    }

    fn record(&self, fault: &DeviceFault) {
        if self.first.set(fault.clone()).is_ok() {
            FAULTY_DEVICES.fetch_add(1, SeqCst);
            self.listener.get().into_iter().for_each(|listener| listener(fault));
        }
    }

    /// Sets the function that is told of the first fault. It is called from within wgpu, on whichever thread meets the
    /// fault.
    pub fn listen(&self, listener: impl Fn(&DeviceFault) + Send + Sync + 'static) {
        let listener = self.listener.get_or_init(|| Box::new(listener));
        self.first.get().into_iter().for_each(listener);
    }

    /// Fails if the device has had a fault.
    pub fn check(&self) -> Result<()> {
        self.first.get().map_or(Ok(()), |fault| Err(Error::Failed(fault.to_string())))
    }

    /// Runs `work` on the device. If the device fails meanwhile, that is the error, however the work ended.
    pub fn guard<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let outcome = catch_unwind(AssertUnwindSafe(work));
        self.check()?;
        outcome.unwrap_or_else(|panic| Err(Error::from_panic(&*panic)))
    }
}

impl Drop for FaultWatch {
    fn drop(&mut self) {
        if self.first.get().is_some() {
            FAULTY_DEVICES.fetch_sub(1, SeqCst);
        }
    }
}
