//! Reads the numbers of a glTF file: its buffers, their views and its accessors. Each is decoded only once.

use super::{
    compression::decode_meshopt,
    schema::{Accessor, Document, entry},
};
use crate::file::{load_result::LoadResult, source_files::SourceFiles};
use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use std::{collections::HashMap, ops::Range, rc::Rc};

/// The most bytes that one file's data may take once it is decoded.
const MAX_DECODED_BYTES: usize = 1 << 30;

const CUT_SHORT: &str = "its data is cut short";

/// The type of the numbers in an accessor.
#[derive(Clone, Copy)]
pub enum ComponentType {
    I8,
    U8,
    I16,
    U16,
    U32,
    F32,
}

impl ComponentType {
    /// The type that glTF gives this code, which is OpenGL's.
    pub fn from_code(code: u32) -> LoadResult<Self> {
        Ok(match code {
            5120 => Self::I8,
            5121 => Self::U8,
            5122 => Self::I16,
            5123 => Self::U16,
            5125 => Self::U32,
            5126 => Self::F32,
            _ => return Err(format!("an accessor has the unknown component type {code}")),
        })
    }

    fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::U32 | Self::F32 => 4,
        }
    }

    /// Reads the number at the start of `bytes`.
    fn read(self, bytes: &[u8]) -> f64 {
        match self {
            Self::I8 => (bytes[0] as i8).into(),
            Self::U8 => bytes[0].into(),
            Self::I16 => i16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U16 => u16::from_le_bytes([bytes[0], bytes[1]]).into(),
            Self::U32 => u32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
            Self::F32 => f32::from_le_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]).into(),
        }
    }

    /// Maps the type's whole range to 0 to 1, or to -1 to 1 if it is signed.
    pub fn normalise(self, value: f32) -> f32 {
        match self {
            Self::I8 => (value / f32::from(i8::MAX)).max(-1.0),
            Self::U8 => value / f32::from(u8::MAX),
            Self::I16 => (value / f32::from(i16::MAX)).max(-1.0),
            Self::U16 => value / f32::from(u16::MAX),
            Self::U32 | Self::F32 => value,
        }
    }
}

/// The decoded elements of an accessor.
#[derive(Clone)]
pub struct Elements {
    pub values: Vec<f32>,
    /// The number of values in one element.
    pub width: usize,
}

impl Elements {
    pub fn count(&self) -> usize {
        self.values.len() / self.width
    }

    /// The element at `index`. Any value that it lacks is taken from `fallback`.
    pub fn get<const N: usize>(&self, index: usize, mut fallback: [f32; N]) -> [f32; N] {
        let element = self.values.get(index * self.width..(index + 1) * self.width).unwrap_or_default();
        fallback.iter_mut().zip(element).for_each(|(slot, value)| *slot = *value);
        fallback
    }
}

/// The number of values in one element of `accessor`.
pub fn width_of(accessor: &Accessor) -> LoadResult<usize> {
    match accessor.shape.as_str() {
        "SCALAR" => Ok(1),
        "VEC2" => Ok(2),
        "VEC3" => Ok(3),
        "VEC4" => Ok(4),
        "MAT4" => Ok(16),
        _ => Err("an accessor has a type that does not suit its use".into()),
    }
}

pub fn decode_uri(uri: &str) -> String {
    percent_encoding::percent_decode_str(uri).decode_utf8_lossy().into_owned()
}

/// The bytes of a `data:` URI, or `None` if `uri` names a file.
pub fn embedded_bytes(uri: &str) -> Option<LoadResult<Vec<u8>>> {
    const BASE64: GeneralPurpose = GeneralPurpose::new(
        &alphabet::STANDARD,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    let (_, encoded) = uri.strip_prefix("data:")?.split_once(',').unwrap_or_default();
    Some(BASE64.decode(encoded).map_err(|_| "its embedded data is damaged".into()))
}

/// A range of a shared buffer.
#[derive(Clone)]
pub struct ViewBytes(Rc<Vec<u8>>, Range<usize>);

impl ViewBytes {
    pub fn bytes(&self) -> &[u8] {
        &self.0[self.1.clone()]
    }
}

pub struct GltfData<'a> {
    document: &'a Document,
    /// Each buffer, or the reason why it could not be read. A fallback for compressed data is often missing.
    buffers: Vec<LoadResult<Rc<Vec<u8>>>>,
    views: HashMap<usize, ViewBytes>,
    accessors: HashMap<usize, Rc<Elements>>,
    decoded_bytes: usize,
}

impl<'a> GltfData<'a> {
    /// Reads the document's buffers. `binary` is the binary chunk of a GLB.
    pub fn new(document: &'a Document, binary: &[u8], files: &mut SourceFiles) -> Self {
        let mut read = |index: usize, uri: Option<&str>| {
            let Some(uri) = uri else { return Ok(if index == 0 { binary.to_vec() } else { Vec::new() }) };
            embedded_bytes(uri).unwrap_or_else(|| {
                let name = decode_uri(uri);
                let found = files.read_referenced(&name);
                let found = found.ok_or_else(|| format!("it needs {name}, which is missing; put that beside it"))?;
                found.map_err(|cause| format!("{name}: {cause}"))
            })
        };
        let buffers = document.buffers.iter().enumerate();
        let buffers = buffers.map(|(index, buffer)| read(index, buffer.uri.as_deref()).map(Rc::new)).collect();
        Self { document, buffers, views: HashMap::new(), accessors: HashMap::new(), decoded_bytes: 0 }
    }

    /// Counts `count` values of `size` bytes before they are decoded. Fails if they pass the limit.
    pub fn reserve(&mut self, count: usize, size: usize) -> LoadResult<()> {
        self.decoded_bytes = self.decoded_bytes.saturating_add(count.saturating_mul(size));
        if self.decoded_bytes > MAX_DECODED_BYTES {
            return Err(format!("its data unpacks to more than the limit of {} MiB", MAX_DECODED_BYTES >> 20));
        }
        Ok(())
    }

    fn slice(&self, buffer: usize, offset: usize, length: usize) -> LoadResult<ViewBytes> {
        let buffer = entry(&self.buffers, buffer, "buffer")?.clone()?;
        let end = offset.checked_add(length).filter(|&end| end <= buffer.len()).ok_or(CUT_SHORT)?;
        Ok(ViewBytes(buffer, offset..end))
    }

    /// The bytes of a buffer view, decompressed if they were packed with meshopt.
    pub fn view(&mut self, index: usize) -> LoadResult<ViewBytes> {
        let view = entry(&self.document.buffer_views, index, "buffer view")?;
        let Some(meshopt) = &view.extensions.meshopt else {
            return self.slice(view.buffer, view.byte_offset, view.byte_length);
        };
        if let Some(known) = self.views.get(&index) {
            return Ok(known.clone());
        }
        self.reserve(meshopt.count, meshopt.byte_stride)?;
        let packed = self.slice(meshopt.buffer, meshopt.byte_offset, meshopt.byte_length)?;
        let bytes = decode_meshopt(meshopt, packed.bytes())?;
        let range = 0..bytes.len();
        Ok(self.views.entry(index).or_insert(ViewBytes(Rc::new(bytes), range)).clone())
    }

    /// Reads `count` elements of `width` numbers from a buffer view, and passes each number through `convert`.
    fn read_view<T>(
        &mut self,
        (view, offset): (usize, usize),
        kind: ComponentType,
        [count, width]: [usize; 2],
        convert: impl Fn(f64) -> T,
    ) -> LoadResult<Vec<T>> {
        self.reserve(count, width * size_of::<T>())?;
        let element_size = width * kind.size();
        let stride = entry(&self.document.buffer_views, view, "buffer view")?.byte_stride.max(element_size);
        let view = self.view(view)?;
        let bytes = view.bytes().get(offset..).ok_or(CUT_SHORT)?;
        if count > 0 && (count - 1).saturating_mul(stride).saturating_add(element_size) > bytes.len() {
            return Err(CUT_SHORT.into());
        }
        let starts = (0..count).flat_map(|element| (0..width).map(move |at| element * stride + at * kind.size()));
        Ok(starts.map(|start| convert(kind.read(&bytes[start..]))).collect())
    }

    /// Reads all the numbers of an accessor, with its sparse changes.
    fn read_accessor<T: Copy>(&mut self, accessor: &Accessor, convert: impl Fn(f64) -> T) -> LoadResult<Vec<T>> {
        let kind = ComponentType::from_code(accessor.component_type)?;
        let width = width_of(accessor)?;
        let mut values = match accessor.buffer_view {
            Some(view) => self.read_view((view, accessor.byte_offset), kind, [accessor.count, width], &convert)?,
            None => {
                self.reserve(accessor.count, width * size_of::<T>())?;
                vec![convert(0.0); accessor.count * width]
            }
        };
        if let Some(sparse) = &accessor.sparse {
            let [of_indices, of_values] = [&sparse.indices, &sparse.values].map(|at| (at.buffer_view, at.byte_offset));
            let index_kind = ComponentType::from_code(sparse.indices.component_type)?;
            let indices = self.read_view(of_indices, index_kind, [sparse.count, 1], |index| index as u32 as usize)?;
            let changes = self.read_view(of_values, kind, [sparse.count, width], &convert)?;
            for (index, change) in indices.into_iter().zip(changes.chunks(width)) {
                values.get_mut(index * width..(index + 1) * width).ok_or(CUT_SHORT)?.copy_from_slice(change);
            }
        }
        Ok(values)
    }

    pub fn elements(&mut self, index: usize) -> LoadResult<Rc<Elements>> {
        if let Some(known) = self.accessors.get(&index) {
            return Ok(known.clone());
        }
        let accessor = entry(&self.document.accessors, index, "accessor")?;
        let kind = ComponentType::from_code(accessor.component_type)?;
        let convert = |value: f64| if accessor.normalized { kind.normalise(value as f32) } else { value as f32 };
        let elements = Elements { values: self.read_accessor(accessor, convert)?, width: width_of(accessor)? };
        Ok(self.accessors.entry(index).or_insert(Rc::new(elements)).clone())
    }

    pub fn indices(&mut self, index: usize) -> LoadResult<Vec<u32>> {
        self.read_accessor(entry(&self.document.accessors, index, "accessor")?, |value| value as u32)
    }
}
