//! The source of all randomness: hashes of a seed, a purpose and integer coordinates.
//!
//! Saved worlds depend on every constant here, so none may change.

use glam::Vec3;

/// Scrambles a number so that every input bit affects every output bit (the finaliser of Austin Appleby's MurmurHash3).
#[inline(always)]
pub fn mix(mut value: u32) -> u32 {
    value = (value ^ (value >> 16)).wrapping_mul(0x85eb_ca6b);
    value = (value ^ (value >> 13)).wrapping_mul(0xc2b2_ae35);
    value ^ (value >> 16)
}

/// Returns a new seed that depends on both arguments.
#[inline(always)]
pub fn combine(seed: u32, other: u32) -> u32 {
    mix(mix(seed ^ 0x9e37_79b9).wrapping_add(other))
}

/// Derives an independent seed for the use of `seed` that is called `name`. Changing a name changes saved worlds.
pub fn purpose(seed: u32, name: &str) -> u32 {
    name.bytes().fold(seed, |seed, byte| combine(seed, byte.into()))
}

/// Hashes one cell of a 2D lattice. The upper and the lower 16 bits can serve as two separate random numbers.
#[inline(always)]
pub fn cell(seed: u32, x: u32, z: u32) -> u32 {
    let spread = (x.wrapping_mul(0x8da6_b343) ^ z.wrapping_mul(0xd816_3841) ^ seed).wrapping_mul(0x2c1b_3c6d);
    (spread ^ (spread >> 15)).wrapping_mul(0x297a_2d39)
}

/// Converts the upper bits of a hash to a number in `0..1`.
#[inline(always)]
pub fn unit(hash: u32) -> f32 {
    (hash >> 8) as i32 as f32 * (1.0 / 16_777_216.0)
}

/// Converts the upper bits of a hash to a number in `-1..=1`.
#[inline(always)]
pub fn signed(hash: u32) -> f32 {
    hash as i32 as f32 * (1.0 / 2_147_483_648.0)
}

/// A 64-bit fingerprint (FNV-1a) that is the same on every machine.
pub fn fingerprint(bytes: &[u8]) -> u64 {
    bytes.iter().fold(0xcbf2_9ce4_8422_2325, |sum, &byte| (sum ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// A pseudorandom number generator. The same seed gives the same sequence on every machine.
pub struct Random(u32);

impl Random {
    pub fn new(seed: u32) -> Self {
        Self(mix(seed))
    }

    /// The next 32 random bits.
    pub fn bits(&mut self) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9);
        mix(self.0)
    }

    /// A random number in `0..1`.
    pub fn unit(&mut self) -> f32 {
        unit(self.bits())
    }

    /// A random number in `-1..=1`.
    pub fn signed(&mut self) -> f32 {
        signed(self.bits())
    }

    pub fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.unit()
    }

    /// A random index in `0..count`.
    pub fn below(&mut self, count: usize) -> usize {
        ((u64::from(self.bits()) * count as u64) >> 32) as usize
    }

    /// A random point in the cube from -1 to 1 on each axis.
    pub fn vector(&mut self) -> Vec3 {
        Vec3::new(self.signed(), self.signed(), self.signed())
    }
}
