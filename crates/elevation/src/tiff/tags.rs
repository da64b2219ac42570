//! The tags of a TIFF's current image. One that cannot be read counts as absent.

use crate::stored::SeekableBytes;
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

    pub fn wholes(&mut self, tag: Tag) -> Vec<u64> {
        let whole = |value| match value {
            ifd::Value::Byte(byte) => Some(byte.into()),
            other => other.into_u64().ok(),
        };
        self.values(tag).into_iter().map_while(whole).collect()
    }

    pub fn whole(&mut self, tag: Tag) -> Option<usize> {
        self.wholes(tag).first().map(|&number| number.min(u32::MAX.into()) as usize)
    }

    pub fn numbers(&mut self, tag: Tag) -> Vec<f64> {
        let number = |value| match value {
            ifd::Value::Float(number) => Some(number.into()),
            other => other.into_f64().ok(),
        };
        self.values(tag).into_iter().map_while(number).collect()
    }

    pub fn text(&mut self, tag: Tag) -> Option<String> {
        self.0.get_tag_ascii_string(tag).ok()
    }
}
