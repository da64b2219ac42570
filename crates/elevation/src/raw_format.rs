//! The sample formats that a RAW file (one without a header) may have.

use crate::sample_type::{NumberKind, SampleType};
use timberline_core::settings::choice;

choice! {
    #[derive(Default)]
    enum RawFormat {
        /// 8 bits in .r8, floats in .r32, and otherwise 16 bits, low byte first
        #[default]
        Usual,
        /// 8 bits
        U8,
        /// 16 bits, low byte first (little-endian, "Windows")
        U16,
        /// 16 bits, high byte first (big-endian, "Mac")
        U16Big,
        /// 16 bits with a sign, low byte first
        I16,
        /// 16 bits with a sign, high byte first
        I16Big,
        /// 32-bit floats, low byte first
        F32,
        /// 32-bit floats, high byte first
        F32Big,
    }
}

impl RawFormat {
    /// Replaces [`Self::Usual`] with the format that `extension` implies. Any other format is returned unchanged.
    pub fn for_extension(self, extension: &str) -> Self {
        match (self, extension) {
            (Self::Usual, "r8") => Self::U8,
            (Self::Usual, "r32") => Self::F32,
            (Self::Usual, _) => Self::U16,
            _ => self,
        }
    }

    pub fn sample_type(self) -> SampleType {
        let big_endian = matches!(self, Self::U16Big | Self::I16Big | Self::F32Big);
        match self {
            Self::U8 => SampleType::new(NumberKind::Unsigned, 8, big_endian),
            Self::Usual | Self::U16 | Self::U16Big => SampleType::new(NumberKind::Unsigned, 16, big_endian),
            Self::I16 | Self::I16Big => SampleType::new(NumberKind::Signed, 16, big_endian),
            Self::F32 | Self::F32Big => SampleType::new(NumberKind::Float, 32, big_endian),
        }
    }

    pub fn describe(self) -> &'static str {
        match self {
            Self::U8 => "8-bit",
            Self::Usual | Self::U16 => "16-bit, little-endian",
            Self::U16Big => "16-bit, big-endian",
            Self::I16 => "signed 16-bit, little-endian",
            Self::I16Big => "signed 16-bit, big-endian",
            Self::F32 => "32-bit floats, little-endian",
            Self::F32Big => "32-bit floats, big-endian",
        }
    }

    /// The number of columns and rows in a file of `length` bytes, or `None` if that length does not fit this format.
    /// If `columns` is 0, the grid must be square.
    pub fn size(self, length: u64, columns: usize) -> Option<[usize; 2]> {
        let bytes = self.sample_type().bits as u64 / 8;
        let count = length / bytes;
        let width = if columns > 0 { columns as u64 } else { count.isqrt().max(1) };
        let height = if columns > 0 { count / width } else { width };
        (width * height * bytes == length).then_some([width as usize, height as usize])
    }
}
