//! Godot 4's binary resource format, which `.res` and `.scn` files have. Godot loads these without importing them. The
//! layout is that of `core/io/resource_format_binary.cpp`.

use flate2::{Compression, write::ZlibEncoder};
use glam::{Vec2, Vec3};
use rayon::prelude::*;
use std::io::{self, Write};
use timberline_core::bitmap::Bitmap;

/// The major and minor version of the oldest Godot that the files are meant for, and the version of the format.
const VERSIONS: [u32; 3] = [4, 4, 5];
/// The header's flag that says that embedded resources have names, and its number of reserved words.
const NAMED_SCENE_IDS: u32 = 1;
const RESERVED_WORDS: usize = 11;

/// A file is compressed in blocks of this many bytes, by the method that has this code.
const BLOCK_BYTES: usize = 1 << 18;
const DEFLATE: u32 = 1;

/// One of the types that Godot calls a Variant.
#[derive(Clone)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Float(f32),
    Text(String),
    Vector2(Vec2),
    Vector3(Vec3),
    /// A box, from its least corner to its greatest.
    Aabb([Vec3; 2]),
    Dictionary(Vec<(&'static str, Value)>),
    Array(Vec<Value>),
    Bytes(Vec<u8>),
    Ints(Vec<i32>),
    Floats(Vec<f32>),
    Texts(Vec<String>),
    Vectors(Vec<Vec3>),
    /// A resource that is stored in the same file.
    Embedded(Resource),
    /// A resource of this class in another file, whose path is relative to this one.
    External(&'static str, String),
}

macro_rules! values_from {
    ($($type:ty => $variant:ident),*) => {
        $(impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        })*
    };
}

values_from!(bool => Bool, i64 => Int, f32 => Float, &str => Text, Vec2 => Vector2, Vec3 => Vector3, Resource => Embedded);

impl From<usize> for Value {
    fn from(count: usize) -> Self {
        Self::Int(count as i64)
    }
}

/// An object of one of Godot's classes. Its properties are set in order.
#[derive(Clone)]
pub struct Resource {
    class: &'static str,
    properties: Vec<(String, Value)>,
}

impl Resource {
    pub fn new(class: &'static str) -> Self {
        Self { class, properties: Vec::new() }
    }

    pub fn with(mut self, property: &str, value: impl Into<Value>) -> Self {
        self.properties.push((property.into(), value.into()));
        self
    }

    /// A material that uses the shader in the file `NAME.gdshader` beside it.
    pub fn material(shader: &str) -> Self {
        Self::new("ShaderMaterial").with("shader", Value::External("Shader", format!("{shader}.gdshader")))
    }

    /// Sets a uniform of a material's shader.
    pub fn with_uniform(self, name: &str, value: impl Into<Value>) -> Self {
        self.with(&format!("shader_parameter/{name}"), value)
    }

    /// An image whose texels are in the `format` that Godot knows by that name.
    pub fn image(format: &str, side: usize, has_mips: bool, bytes: Vec<u8>) -> Self {
        let data = vec![
            ("data", Value::Bytes(bytes)),
            ("format", format.into()),
            ("width", side.into()),
            ("height", side.into()),
            ("mipmaps", has_mips.into()),
        ];
        Self::new("Image").with("data", Value::Dictionary(data))
    }

    /// A texture array with mipmaps. The `layers` must be squares of one size.
    pub fn texture_array(layers: impl IntoIterator<Item = Bitmap>) -> Self {
        let image = |layer: Bitmap| {
            let side = layer.width;
            let mips = layer.mips(side.ilog2() as usize + 1);
            let bytes: Vec<_> = mips.iter().map(|mip| mip.texels.as_flattened()).collect();
            Self::image("RGBA8", side, true, bytes.concat()).into()
        };
        Self::new("Texture2DArray").with("_images", Value::Array(layers.into_iter().map(image).collect()))
    }

    /// The bytes of a file that holds this resource.
    pub fn encode(&self) -> io::Result<Vec<u8>> {
        let mut encoder = Encoder::default();
        encoder.add(self);
        compress(&encoder.into_bytes(self.class))
    }
}

/// Little-endian bytes.
#[derive(Default)]
struct Bytes(Vec<u8>);

impl Bytes {
    fn words(&mut self, words: &[u32]) {
        self.0.extend(words.iter().flat_map(|word| word.to_le_bytes()));
    }

    fn floats(&mut self, floats: &[f32]) {
        self.0.extend(floats.iter().flat_map(|float| float.to_le_bytes()));
    }

    fn count(&mut self, count: usize) {
        self.words(&[count as u32]);
    }

    fn text(&mut self, text: &str) {
        self.count(text.len() + 1);
        self.0.extend(text.bytes().chain([0]));
    }
}

/// The tables of one file.
#[derive(Default)]
struct Encoder {
    property_names: Vec<String>,
    /// Each resource comes after those that it refers to, so the file's own is the last.
    resources: Vec<Bytes>,
}

/// The index of `item` in `list`, to which it is added if it is new.
pub fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter().position(|other| *other == item).unwrap_or_else(|| {
        list.push(item);
        list.len() - 1
    })
}

impl Encoder {
    /// Returns the resource's index.
    fn add(&mut self, resource: &Resource) -> usize {
        let mut bytes = Bytes::default();
        bytes.text(resource.class);
        bytes.count(resource.properties.len());
        for (name, value) in &resource.properties {
            bytes.count(index_in(&mut self.property_names, name.clone()));
            self.put(value, &mut bytes);
        }
        self.resources.push(bytes);
        self.resources.len() - 1
    }

    /// Appends the code of the value's type, the length of a list, and then the contents.
    fn put(&mut self, value: &Value, bytes: &mut Bytes) {
        const OBJECT: u32 = 24;
        const EMBEDDED: u32 = 2;
        // Godot looks for the paths in a file's table of dependencies from the project's root, wherever the file is.
        // Only a path that stands in line, as in its older files, starts from the file's own folder.
        const EXTERNAL: u32 = 1;
        bytes.words(&match value {
            Value::Bool(value) => vec![2, u32::from(*value)],
            Value::Int(value) => vec![40, *value as u32, (*value >> 32) as u32],
            Value::Float(value) => vec![4, value.to_bits()],
            Value::Text(_) => vec![5],
            Value::Vector2(_) => vec![10],
            Value::Vector3(_) => vec![12],
            Value::Aabb(_) => vec![15],
            Value::Dictionary(entries) => vec![26, entries.len() as u32],
            Value::Array(items) => vec![30, items.len() as u32],
            Value::Bytes(items) => vec![31, items.len() as u32],
            Value::Ints(items) => vec![32, items.len() as u32],
            Value::Floats(items) => vec![33, items.len() as u32],
            Value::Texts(items) => vec![34, items.len() as u32],
            Value::Vectors(items) => vec![35, items.len() as u32],
            Value::Embedded(resource) => vec![OBJECT, EMBEDDED, self.add(resource) as u32],
            Value::External(..) => vec![OBJECT, EXTERNAL],
        });
        match value {
            Value::Text(text) => bytes.text(text),
            Value::External(class, path) => [class, path.as_str()].into_iter().for_each(|text| bytes.text(text)),
            Value::Vector2(vector) => bytes.floats(&vector.to_array()),
            Value::Vector3(vector) => bytes.floats(&vector.to_array()),
            Value::Aabb([min, max]) => bytes.floats([min.to_array(), (max - min).to_array()].as_flattened()),
            Value::Dictionary(entries) => {
                for (key, value) in entries {
                    self.put(&Value::from(*key), bytes);
                    self.put(value, bytes);
                }
            }
            Value::Array(items) => items.iter().for_each(|item| self.put(item, bytes)),
            Value::Bytes(items) => {
                bytes.0.extend(items);
                bytes.0.extend(&[0; 3][..items.len().wrapping_neg() % 4]);
            }
            Value::Ints(items) => bytes.words(bytemuck::cast_slice(items)),
            Value::Floats(items) => bytes.floats(items),
            Value::Texts(items) => items.iter().for_each(|item| bytes.text(item)),
            Value::Vectors(items) => bytes.floats(bytemuck::cast_slice(items)),
            _ => {}
        }
    }

    fn into_bytes(self, class: &str) -> Vec<u8> {
        let mut file = Bytes::default();
        // The file is not big-endian, and its floats are not doubles.
        file.words(&[0, 0]);
        file.words(&VERSIONS);
        file.text(class);
        // The flags lie between two unused numbers of 64 bits.
        file.words(&[0, 0, NAMED_SCENE_IDS, 0, 0]);
        file.words(&[0; RESERVED_WORDS]);
        file.count(self.property_names.len());
        self.property_names.iter().for_each(|name| file.text(name));
        // The table of dependencies is empty.
        file.count(0);
        file.count(self.resources.len());
        let names: Vec<_> = (0..self.resources.len()).map(|index| format!("local://{index}")).collect();
        // An entry has a length of 4 bytes, the name, a zero, and an offset of 8 bytes.
        let mut offset = file.0.len() + names.iter().map(|name| name.len() + 13).sum::<usize>();
        for (name, resource) in names.iter().zip(&self.resources) {
            file.text(name);
            file.0.extend((offset as u64).to_le_bytes());
            offset += resource.0.len();
        }
        self.resources.iter().for_each(|resource| file.0.extend(&resource.0));
        file.0.extend(b"RSRC");
        file.0
    }
}

fn compress(plain: &[u8]) -> io::Result<Vec<u8>> {
    const MAGIC: &[u8] = b"RSCC";
    let length = u32::try_from(plain.len()).map_err(|_| io::Error::other("it passes the 4 GB that Godot can read"))?;
    // Godot expects a last block that is not full, even if that is empty.
    let deflate = |block: usize| {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(&plain[block * BLOCK_BYTES..plain.len().min((block + 1) * BLOCK_BYTES)])?;
        encoder.finish()
    };
    let blocks = (0..=plain.len() / BLOCK_BYTES).into_par_iter().map(deflate).collect::<io::Result<Vec<_>>>()?;
    let mut file = Bytes(MAGIC.into());
    file.words(&[DEFLATE, BLOCK_BYTES as u32, length]);
    blocks.iter().for_each(|block| file.count(block.len()));
    blocks.iter().for_each(|block| file.0.extend(block));
    file.0.extend(MAGIC);
    Ok(file.0)
}
