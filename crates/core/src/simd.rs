//! Runs a plain loop with the widest vector instructions that this processor has.
//!
//! Kernels are ordinary Rust loops, compiled once per instruction set. None fuses a multiply with an add, so every
//! path gives the same bits, and machines of different ages can share an export.

use pulp::{Arch, WithSimd};

/// One instruction set.
#[derive(Clone, Copy, Debug)]
pub struct Simd(Arch);

impl Simd {
    pub fn best() -> Self {
        Self(Arch::new())
    }

    /// Every path that this processor can run, the portable one first.
    pub fn all() -> Vec<Self> {
        let mut paths = vec![Self(Arch::Scalar)];
        #[cfg(target_arch = "x86_64")]
        paths.extend(pulp::x86::V3::try_new().map(|avx2| Self(Arch::V3(avx2))));
        paths.push(Self::best());
        paths
    }

    /// Runs `kernel`, which must be marked `#[inline(always)]`, as must all that it calls.
    #[inline(always)]
    pub fn run<T>(self, kernel: impl FnOnce() -> T) -> T {
        struct Kernel<F>(F);
        impl<T, F: FnOnce() -> T> WithSimd for Kernel<F> {
            type Output = T;
            #[inline(always)]
            fn with_simd<S: pulp::Simd>(self, _: S) -> T {
                (self.0)()
            }
        }
        self.0.dispatch(Kernel(kernel))
    }
}
