//! Typed access to the tags of a TIFF's current image. A tag that cannot be read counts as absent.

use crate::location::SeekableBytes;
use tiff::{
    decoder::{Decoder, ifd},
    tags::Tag,
};

pub const GDAL_METADATA: Tag = Tag::Unknown(42_112);
pub const LERC_PARAMETERS: Tag = Tag::Unknown(50_674);

pub struct Tags(pub Decoder<SeekableBytes>);

impl Tags {
    fn values(&mut self, tag: Tag) -> Vec<ifd::Value> {
        match self.0.find_tag(tag) {
            Ok(Some(ifd::Value::List(values))) => values,
            Ok(Some(value)) => vec![value],
            _ => Vec::new(),
        }
    }

    pub fn integers(&mut self, tag: Tag) -> Vec<u64> {
        let to_integer = |value| match value {
            ifd::Value::Byte(byte) => Some(byte.into()),
            other => other.into_u64().ok(),
        };
        self.values(tag).into_iter().map_while(to_integer).collect()
    }

    /// The tag's first value, capped at `u32::MAX`.
    pub fn integer(&mut self, tag: Tag) -> Option<usize> {
        self.integers(tag).first().map(|&number| number.min(u32::MAX.into()) as usize)
    }

    pub fn floats(&mut self, tag: Tag) -> Vec<f64> {
        let float = |value| match value {
            ifd::Value::Float(float) => Some(float.into()),
            other => other.into_f64().ok(),
        };
        self.values(tag).into_iter().map_while(float).collect()
    }

    pub fn text(&mut self, tag: Tag) -> Option<String> {
        self.0.get_tag_ascii_string(tag).ok()
    }
}
