//! Undoes the differences that TIFF stores in place of samples, so that they pack better.

use crate::sample_type::SampleType;

#[derive(Clone, Copy, PartialEq)]
pub enum Prediction {
    None,
    /// Each sample is the step from the one before.
    Horizontal,
    /// A row holds every sample's highest byte, then every next byte, and each is the step from the byte before.
    FloatingPoint,
}

impl Prediction {
    /// Restores one row, in which a pixel has `channels` samples. `spare` is for its own use.
    pub fn undo(self, row: &mut Vec<u8>, spare: &mut Vec<u8>, sample_type: SampleType, channels: usize) {
        let big_endian = sample_type.big_endian;
        match (self, sample_type.bits) {
            (Self::None, _) => {}
            (Self::Horizontal, 16) => accumulate::<2>(row, channels, big_endian),
            (Self::Horizontal, 32) => accumulate::<4>(row, channels, big_endian),
            (Self::Horizontal, 64) => accumulate::<8>(row, channels, big_endian),
            (Self::Horizontal, _) => accumulate::<1>(row, channels, big_endian),
            (Self::FloatingPoint, bits) => {
                accumulate::<1>(row, channels, big_endian);
                spare.resize(row.len(), 0);
                match bits {
                    16 => interleave::<2>(row, spare, big_endian),
                    32 => interleave::<4>(row, spare, big_endian),
                    _ => interleave::<8>(row, spare, big_endian),
                }
                std::mem::swap(row, spare);
            }
        }
    }
}

fn accumulate<const BYTES: usize>(row: &mut [u8], channels: usize, big_endian: bool) {
    let samples = row.as_chunks_mut::<BYTES>().0;
    let in_order = |mut bytes: [u8; BYTES]| {
        if big_endian {
            bytes.reverse();
        }
        bytes
    };
    for channel in 0..channels {
        let mut sum = 0_u64;
        for sample in samples.iter_mut().skip(channel).step_by(channels) {
            let mut wide = [0; 8];
            wide[..BYTES].copy_from_slice(&in_order(*sample));
            sum = sum.wrapping_add(u64::from_le_bytes(wide));
            *sample = in_order(std::array::from_fn(|byte| sum.to_le_bytes()[byte]));
        }
    }
}

fn interleave<const BYTES: usize>(planes: &[u8], row: &mut [u8], big_endian: bool) {
    let samples = row.as_chunks_mut::<BYTES>().0;
    let count = samples.len();
    let plane = |byte: usize| &planes[count * if big_endian { byte } else { BYTES - 1 - byte }..][..count];
    let planes: [&[u8]; BYTES] = std::array::from_fn(plane);
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample = std::array::from_fn(|byte| planes[byte][index]);
    }
}
