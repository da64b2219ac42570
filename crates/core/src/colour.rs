//! sRGB colours as files store them, and their conversion to linear light and to bytes.

use crate::portable::Portable;
use glam::Vec3;
use serde::{Deserialize, Serialize};

/// Red, green and blue in sRGB, each from 0 to 1.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Colour(pub [f32; 3]);

impl Colour {
    pub const WHITE: Self = Self([1.0; 3]);

    /// The nearest colour with three decimals. Those keep a world's file short, and still tell all 256 levels apart.
    pub fn rounded(srgb: Vec3) -> Self {
        Self(((srgb * 1000.0).round() / 1000.0).into())
    }

    #[inline]
    pub fn srgb(self) -> Vec3 {
        self.0.into()
    }

    /// Six hexadecimal digits, such as `6b8e23`.
    pub fn hex_digits(self) -> String {
        let [red, green, blue] = self.0.map(to_unorm8);
        format!("{red:02x}{green:02x}{blue:02x}")
    }

    pub fn linear(self) -> Vec3 {
        self.srgb().map(to_linear)
    }
}

/// Converts one channel from sRGB to linear light.
pub fn to_linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { ((srgb + 0.055) / 1.055).portable_powf(2.4) }
}

/// Converts one channel from linear light to sRGB, after clamping it to the range 0 to 1.
pub fn to_srgb(linear: f32) -> f32 {
    let linear = crate::math::saturate(linear);
    if linear <= 0.003_130_8 { linear * 12.92 } else { 1.055 * linear.portable_powf(1.0 / 2.4) - 0.055 }
}

/// Converts a number from 0 to 1 into the nearest byte from 0 to 255. A number outside that range is clamped.
#[inline(always)]
pub fn to_unorm8(value: f32) -> u8 {
    // Adding 2^23 leaves the rounded value in the low bits of the float. That vectorises, and `as u8` does not.
    (crate::math::saturate(value) * 255.0 + 8_388_608.0).to_bits() as u8
}

/// Converts a byte from 0 to 255 into a number from 0 to 1.
#[inline(always)]
pub fn from_unorm8(byte: u8) -> f32 {
    f32::from(byte) * (1.0 / 255.0)
}

/// Packs a colour and its alpha, each from 0 to 1, into four bytes.
#[inline(always)]
pub fn pack_rgba8(colour: Vec3, alpha: f32) -> [u8; 4] {
    [to_unorm8(colour.x), to_unorm8(colour.y), to_unorm8(colour.z), to_unorm8(alpha)]
}

/// Converts three bytes into numbers from 0 to 1. The result is in the same colour space as the bytes.
#[inline(always)]
pub fn from_rgb8(bytes: [u8; 3]) -> Vec3 {
    Vec3::from(bytes.map(f32::from)) / 255.0
}
