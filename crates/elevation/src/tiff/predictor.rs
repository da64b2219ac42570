//! Reverses TIFF's predictors, which store the differences between neighbouring samples because those compress better.

use crate::sample_type::SampleType;

#[derive(Clone, Copy, PartialEq)]
pub enum Predictor {
    None,
    /// Each sample is stored as its difference from the one before.
    Horizontal,
    /// A row is split into byte planes: every sample's most significant byte, then every sample's next byte, and so on.
    /// Each byte is stored as its difference from the one before.
    FloatingPoint,
}

impl Predictor {
    /// Restores one row, in which a pixel has `channels` samples. `scratch` is a buffer to reuse between rows.
    pub fn undo(self, row: &mut Vec<u8>, scratch: &mut Vec<u8>, sample_type: SampleType, channels: usize) {
        let big_endian = sample_type.big_endian;
        match (self, sample_type.bits) {
            (Self::None, _) => {}
            (Self::Horizontal, 16) => prefix_sum::<2>(row, channels, big_endian),
            (Self::Horizontal, 32) => prefix_sum::<4>(row, channels, big_endian),
            (Self::Horizontal, 64) => prefix_sum::<8>(row, channels, big_endian),
            (Self::Horizontal, _) => prefix_sum::<1>(row, channels, big_endian),
            (Self::FloatingPoint, bits) => {
                prefix_sum::<1>(row, channels, big_endian);
                scratch.resize(row.len(), 0);
                match bits {
                    16 => interleave_byte_planes::<2>(row, scratch, big_endian),
                    32 => interleave_byte_planes::<4>(row, scratch, big_endian),
                    _ => interleave_byte_planes::<8>(row, scratch, big_endian),
                }
                std::mem::swap(row, scratch);
            }
        }
    }
}

/// Replaces each integer of `BYTES` bytes with the wrapping sum of its channel up to that point.
fn prefix_sum<const BYTES: usize>(row: &mut [u8], channels: usize, big_endian: bool) {
    let samples = row.as_chunks_mut::<BYTES>().0;
    let swap_if_big_endian = |mut bytes: [u8; BYTES]| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    for channel in 0..channels {
        let mut sum = 0_u64;
        for sample in samples.iter_mut().skip(channel).step_by(channels) {
            let mut wide = [0; 8];
            wide[..BYTES].copy_from_slice(&swap_if_big_endian(*sample));
            sum = sum.wrapping_add(u64::from_le_bytes(wide));
            *sample = swap_if_big_endian(std::array::from_fn(|byte| sum.to_le_bytes()[byte]));
        }
    }
}

/// Gathers each sample's bytes from `planes` into `row`, in the file's byte order.
fn interleave_byte_planes<const BYTES: usize>(planes: &[u8], row: &mut [u8], big_endian: bool) {
    let samples = row.as_chunks_mut::<BYTES>().0;
    let count = samples.len();
    let plane = |byte: usize| &planes[count * if big_endian { byte } else { BYTES - 1 - byte }..][..count];
    let planes: [&[u8]; BYTES] = std::array::from_fn(plane);
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample = std::array::from_fn(|byte| planes[byte][index]);
    }
}
