//! The binary types of samples, and their conversion to `f32`.

/// The kind of values that a file stores, which decides how they can be mapped to heights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// Integers from 0 to the given maximum.
    Unsigned(f32),
    /// An 8-bit RGB colour packed into one number, with red as the most significant byte.
    Colour,
    Signed,
    Float,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

/// The binary encoding of one sample.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleType {
    kind: NumberKind,
    pub bits: usize,
    pub big_endian: bool,
}

impl SampleType {
    pub const fn new(kind: NumberKind, bits: usize, big_endian: bool) -> Self {
        Self { kind, bits, big_endian }
    }

    /// Returns this type if it can be decoded, and otherwise an error for the user.
    pub fn check_supported(self) -> Result<Self, String> {
        match (self.kind, self.bits) {
            (NumberKind::Float, 16 | 32 | 64) | (NumberKind::Unsigned | NumberKind::Signed, 1..=32 | 64) => Ok(self),
            (_, bits) => Err(format!("its samples of {bits} bits are of a rare type; save it with 32-bit floats")),
        }
    }

    pub fn storage(self) -> Storage {
        match self.kind {
            NumberKind::Unsigned => Storage::Unsigned((u64::MAX >> (64 - self.bits)) as f32),
            NumberKind::Signed => Storage::Signed,
            NumberKind::Float => Storage::Float,
        }
    }

    /// The number of bytes in a row of `count` samples, rounded up to a whole byte.
    pub fn row_bytes(self, count: usize) -> usize {
        (count * self.bits).div_ceil(8)
    }

    /// Fills `output` from every `stride`th sample of `row`, starting at sample `first`.
    pub fn unpack(self, row: &[u8], first: usize, stride: usize, output: &mut [f32]) {
        let row = SampleRow { bytes: row, first, stride, big_endian: self.big_endian };
        match (self.kind, self.bits) {
            (NumberKind::Unsigned, 8) => row.convert_aligned(output, |[byte]| byte.into()),
            (NumberKind::Unsigned, 16) => row.convert_aligned(output, |bytes| u16::from_le_bytes(bytes).into()),
            (NumberKind::Unsigned, 24) => {
                row.convert_aligned(output, |[a, b, c]| u32::from_le_bytes([a, b, c, 0]) as f32)
            }
            (NumberKind::Unsigned, 32) => row.convert_aligned(output, |bytes| u32::from_le_bytes(bytes) as f32),
            (NumberKind::Unsigned, 64) => row.convert_aligned(output, |bytes| u64::from_le_bytes(bytes) as f32),
            (NumberKind::Signed, 16) => row.convert_aligned(output, |bytes| i16::from_le_bytes(bytes).into()),
            (NumberKind::Signed, 24) => {
                row.convert_aligned(output, |[a, b, c]| (i32::from_le_bytes([0, a, b, c]) >> 8) as f32)
            }
            (NumberKind::Signed, 32) => row.convert_aligned(output, |bytes| i32::from_le_bytes(bytes) as f32),
            (NumberKind::Signed, 64) => row.convert_aligned(output, |bytes| i64::from_le_bytes(bytes) as f32),
            (NumberKind::Float, 16) => row.convert_aligned(output, |bytes| half::f16::from_le_bytes(bytes).into()),
            (NumberKind::Float, 32) => row.convert_aligned(output, f32::from_le_bytes),
            (NumberKind::Float, _) => row.convert_aligned(output, |bytes| f64::from_le_bytes(bytes) as f32),
            (kind, bits) => row.convert_bit_packed(output, bits, kind == NumberKind::Signed),
        }
    }
}

struct SampleRow<'a> {
    bytes: &'a [u8],
    first: usize,
    stride: usize,
    big_endian: bool,
}

impl SampleRow<'_> {
    /// Converts samples that are `BYTES` whole bytes long. `convert` receives each sample's bytes in little-endian
    /// order.
    fn convert_aligned<const BYTES: usize>(&self, output: &mut [f32], convert: impl Fn([u8; BYTES]) -> f32) {
        let convert = |mut bytes: [u8; BYTES]| {
            if self.big_endian {
                bytes.reverse();
            }
            convert(bytes)
        };
        let samples = &self.bytes.as_chunks::<BYTES>().0[self.first..];
        // The common case has a loop of its own, because only a loop without a stride vectorises.
        if self.stride == 1 {
            output.iter_mut().zip(samples).for_each(|(value, &bytes)| *value = convert(bytes));
        } else {
            let samples = samples.iter().step_by(self.stride);
            output.iter_mut().zip(samples).for_each(|(value, &bytes)| *value = convert(bytes));
        }
    }

    /// Converts samples of `bits` bits each, which are packed without padding, most significant bit first.
    fn convert_bit_packed(&self, output: &mut [f32], bits: usize, signed: bool) {
        for (index, value) in output.iter_mut().enumerate() {
            let start = (self.first + index * self.stride) * bits;
            let window = std::array::from_fn(|byte| self.bytes.get(start / 8 + byte).copied().unwrap_or(0));
            let leading = u64::from_be_bytes(window) << (start % 8);
            *value = if signed { (leading as i64 >> (64 - bits)) as f32 } else { (leading >> (64 - bits)) as f32 };
        }
    }
}
