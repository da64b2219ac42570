//! Runs a plain loop with the widest vector instructions that this processor has.
//!
//! Kernels are ordinary Rust loops, compiled once per instruction set. No kernel fuses a multiply with an add, so every
//! instruction set gives the same bits, and old and new machines can each build part of one export.

use pulp::{Arch, WithSimd};

/// An instruction set that this processor supports.
#[derive(Clone, Copy, Debug)]
pub struct Simd(Arch);

impl Simd {
    /// The widest instruction set that this processor supports.
    pub fn best() -> Self {
        Self(Arch::new())
    }

    /// The instruction sets for tests to compare: scalar first, then AVX2 if the processor has it, then the widest.
    pub fn all() -> Vec<Self> {
        let mut instruction_sets = vec![Self(Arch::Scalar)];
        #[cfg(target_arch = "x86_64")]
        instruction_sets.extend(pulp::x86::V3::try_new().map(|avx2| Self(Arch::V3(avx2))));
        instruction_sets.push(Self::best());
        instruction_sets
    }

    /// Runs `kernel`, compiled for this instruction set. The kernel and every function that it calls must be marked
    /// `#[inline(always)]`, or they are compiled for the baseline processor only.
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
