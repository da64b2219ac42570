//! Takes a `.gltf` or `.glb` file apart into its document and its binary chunk.

use super::schema::{Document, Header};
use crate::file::load_result::LoadResult;
use timberline_core::files;

const GLB_HEADER_BYTES: usize = 12;
const CHUNK_HEADER_BYTES: usize = 8;

/// The most JSON objects that a document may have. The limit bounds the memory that parsing takes.
const MAX_OBJECTS: usize = 2_000_000;

/// Returns the document, and the binary chunk, which is empty unless the file is a GLB.
pub fn parse(bytes: &[u8]) -> LoadResult<(Document, &[u8])> {
    let (json, binary) = if bytes.starts_with(b"glTF") { split_glb(bytes)? } else { (bytes, &[][..]) };
    if json.iter().filter(|&&byte| byte == b'{').count() > MAX_OBJECTS {
        return Err("it has more than the limit of 2,000,000 JSON objects".into());
    }
    let text = files::decode_text(json);
    // Some exporters pad the JSON with zeros.
    let text = text.trim_end_matches('\0');
    let header: Header = serde_json::from_str(text).map_err(|cause| format!("it is not glTF ({cause})"))?;
    if !header.asset.version.to_string().trim_matches('"').starts_with('2') {
        return Err("it is not glTF 2.0; export it again as that".into());
    }
    Ok((serde_json::from_str(text).map_err(|cause| format!("it is damaged ({cause})"))?, binary))
}

/// The JSON chunk and the binary chunk of a GLB.
fn split_glb(bytes: &[u8]) -> LoadResult<(&[u8], &[u8])> {
    const CUT_SHORT: &str = "it is cut short";
    let (header, mut rest) = bytes.split_at_checked(GLB_HEADER_BYTES).ok_or(CUT_SHORT)?;
    if header[4] != 2 {
        return Err("it is not glTF 2.0; export it again as that".into());
    }
    let mut json = None;
    while let Some((&[a, b, c, d, ref kind @ ..], after)) = rest.split_first_chunk::<CHUNK_HEADER_BYTES>() {
        let (chunk, after) = after.split_at_checked(u32::from_le_bytes([a, b, c, d]) as usize).ok_or(CUT_SHORT)?;
        match (kind, json) {
            (b"JSON", None) => json = Some(chunk),
            (b"BIN\0", Some(json)) => return Ok((json, chunk)),
            _ => {}
        }
        rest = after;
    }
    Ok((json.ok_or(CUT_SHORT)?, &[]))
}
