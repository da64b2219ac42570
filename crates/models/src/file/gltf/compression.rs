//! Decompresses glTF data that is packed with meshopt or with Draco.

use super::schema::Meshopt;
use crate::file::{builder::MAX_TRIANGLES, load_result::LoadResult};
use draco_core::{DecodeLimits, DecoderBuffer, Mesh, MeshDecoder};
use optimesh::{indexcodec, vertexcodec, vertexfilter};

const DAMAGED_MESHOPT: &str = "its meshopt data is damaged";

/// The longest element that meshopt's vertex codec takes, in bytes.
const MAX_STRIDE: usize = 256;

/// Decodes a buffer view from its `packed` bytes. The caller has checked that the result is not too large.
pub fn decode_meshopt(settings: &Meshopt, packed: &[u8]) -> LoadResult<Vec<u8>> {
    let Meshopt { count, byte_stride: stride, .. } = *settings;
    if settings.mode == "ATTRIBUTES" {
        if !(4..=MAX_STRIDE).contains(&stride) || !stride.is_multiple_of(4) {
            return Err(DAMAGED_MESHOPT.into());
        }
        let mut bytes = vec![0; count * stride];
        vertexcodec::decode_vertex_buffer(&mut bytes, count, stride, packed).map_err(|_| DAMAGED_MESHOPT)?;
        return undo_filter(bytes, &settings.filter, stride);
    }
    if !matches!(stride, 2 | 4) {
        return Err(DAMAGED_MESHOPT.into());
    }
    let mut indices = vec![0_u32; count];
    match settings.mode.as_str() {
        "TRIANGLES" if count.is_multiple_of(3) => indexcodec::decode_index_buffer(&mut indices, packed),
        "INDICES" => indexcodec::decode_index_sequence(&mut indices, packed),
        _ => return Err(DAMAGED_MESHOPT.into()),
    }
    .map_err(|_| DAMAGED_MESHOPT)?;
    Ok(indices.into_iter().flat_map(|index| index.to_le_bytes().into_iter().take(stride)).collect())
}

fn undo_filter(bytes: Vec<u8>, filter: &str, stride: usize) -> LoadResult<Vec<u8>> {
    fn apply<T: bytemuck::Pod>(bytes: &[u8], decode: fn(&mut [T])) -> Vec<u8> {
        let mut values: Vec<T> = bytemuck::pod_collect_to_vec(bytes);
        decode(&mut values);
        bytemuck::cast_slice(&values).to_vec()
    }
    Ok(match (filter, stride) {
        ("" | "NONE", _) => bytes,
        ("OCTAHEDRAL", 4) => apply(&bytes, vertexfilter::decode_filter_oct8),
        ("OCTAHEDRAL", 8) => apply(&bytes, vertexfilter::decode_filter_oct16),
        ("QUATERNION", 8) => apply(&bytes, vertexfilter::decode_filter_quat),
        ("EXPONENTIAL", _) => apply(&bytes, vertexfilter::decode_filter_exp),
        ("COLOR", 4) => apply(&bytes, vertexfilter::decode_filter_color8),
        ("COLOR", 8) => apply(&bytes, vertexfilter::decode_filter_color16),
        _ => return Err(DAMAGED_MESHOPT.into()),
    })
}

pub fn decode_draco(packed: &[u8]) -> LoadResult<Mesh> {
    let most = MAX_TRIANGLES as u64;
    let limits = DecodeLimits::default().with_max_faces(most).with_max_points(3 * most);
    let mut mesh = Mesh::new();
    let outcome = MeshDecoder::new().decode(&mut DecoderBuffer::new(packed).with_limits(limits), &mut mesh);
    outcome.map_err(|cause| format!("its Draco data cannot be read ({cause})"))?;
    Ok(mesh)
}
