//! How one number is laid out in bytes.

/// What kind of numbers a file stores.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    /// Whole numbers from 0 to this.
    Unsigned(f32),
    /// Three bytes as one number, with red the highest.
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SampleType {
    kind: NumberKind,
    pub bits: usize,
    pub big_endian: bool,
}

impl SampleType {
    pub const fn of(kind: NumberKind, bits: usize, big_endian: bool) -> Self {
        Self { kind, bits, big_endian }
    }

    /// Fails for a type that we cannot read.
    pub fn checked(self) -> Result<Self, String> {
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

    /// The bytes that a row of `count` samples takes.
    pub fn row_bytes(self, count: usize) -> usize {
        (count * self.bits).div_ceil(8)
    }

    /// Fills `numbers` from every `stride`th sample of `row`, starting at sample `first`.
    pub fn unpack(self, row: &[u8], first: usize, stride: usize, numbers: &mut [f32]) {
        let row = SampleRow { bytes: row, first, stride, big_endian: self.big_endian };
        match (self.kind, self.bits) {
            (NumberKind::Unsigned, 8) => row.each(numbers, |[byte]| byte.into()),
            (NumberKind::Unsigned, 16) => row.each(numbers, |bytes| u16::from_le_bytes(bytes).into()),
            (NumberKind::Unsigned, 24) => row.each(numbers, |[a, b, c]| u32::from_le_bytes([a, b, c, 0]) as f32),
            (NumberKind::Unsigned, 32) => row.each(numbers, |bytes| u32::from_le_bytes(bytes) as f32),
            (NumberKind::Unsigned, 64) => row.each(numbers, |bytes| u64::from_le_bytes(bytes) as f32),
            (NumberKind::Signed, 16) => row.each(numbers, |bytes| i16::from_le_bytes(bytes).into()),
            (NumberKind::Signed, 24) => row.each(numbers, |[a, b, c]| (i32::from_le_bytes([0, a, b, c]) >> 8) as f32),
            (NumberKind::Signed, 32) => row.each(numbers, |bytes| i32::from_le_bytes(bytes) as f32),
            (NumberKind::Signed, 64) => row.each(numbers, |bytes| i64::from_le_bytes(bytes) as f32),
            (NumberKind::Float, 16) => row.each(numbers, |bytes| half::f16::from_le_bytes(bytes).into()),
            (NumberKind::Float, 32) => row.each(numbers, f32::from_le_bytes),
            (NumberKind::Float, _) => row.each(numbers, |bytes| f64::from_le_bytes(bytes) as f32),
            (kind, bits) => row.each_packed(numbers, bits, kind == NumberKind::Signed),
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
    /// `convert` gets a sample's bytes, lowest first.
    fn each<const BYTES: usize>(&self, numbers: &mut [f32], convert: impl Fn([u8; BYTES]) -> f32) {
        let convert = |mut bytes: [u8; BYTES]| {
            if self.big_endian {
                bytes.reverse();
            }
            convert(bytes)
        };
        let samples = &self.bytes.as_chunks::<BYTES>().0[self.first..];
        // Without a stride the loop vectorises.
        if self.stride == 1 {
            numbers.iter_mut().zip(samples).for_each(|(number, &bytes)| *number = convert(bytes));
        } else {
            let samples = samples.iter().step_by(self.stride);
            numbers.iter_mut().zip(samples).for_each(|(number, &bytes)| *number = convert(bytes));
        }
    }

    /// Samples of any width follow each other bit by bit, highest bit first.
    fn each_packed(&self, numbers: &mut [f32], bits: usize, signed: bool) {
        for (index, number) in numbers.iter_mut().enumerate() {
            let start = (self.first + index * self.stride) * bits;
            let window = std::array::from_fn(|byte| self.bytes.get(start / 8 + byte).copied().unwrap_or(0));
            let leading = u64::from_be_bytes(window) << (start % 8);
            *number = if signed { (leading as i64 >> (64 - bits)) as f32 } else { (leading >> (64 - bits)) as f32 };
        }
    }
}
