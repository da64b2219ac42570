//! Packs the cliffs of one tile for drawing.

use super::{
    draw_data::{CliffVertex, MeshData},
    tile_caves::{QuarterRanges, quarter_at},
};
use glam::Vec2;
use half::f16;
use timberline_terrain::{cliffs::CliffMesh, heightfield::Heightfield};

/// The parts of the mesh of a tile's cliffs.
#[derive(PartialEq)]
pub struct TileCliffs {
    /// The ranges of the mesh's indices.
    pub quarters: QuarterRanges,
    /// About how much memory the mesh takes.
    pub bytes: usize,
}

fn to_snorm8(values: [f32; 4]) -> [i8; 4] {
    values.map(|value| (value * 127.0) as i8)
}

impl TileCliffs {
    /// `heights` holds the own height and the parent's of each vertex of the tile, which has `quads` along a side.
    pub fn pack(
        mesh: &CliffMesh,
        field: &Heightfield,
        quads: usize,
        heights: &[[f32; 2]],
    ) -> (Self, MeshData<CliffVertex>) {
        let width = field.xs.len();
        let stride = (width - 1) / quads;
        let in_grid = |sample: usize| [sample % width / stride, sample / width / stride];
        let packed = |vertex: &timberline_terrain::cliffs::CliffVertex| {
            let place = vertex.on_edge.blend(|sample| Vec2::from(in_grid(sample).map(|along| along as f32)));
            let to_parent = vertex.on_edge.blend(|sample| {
                let [column, row] = in_grid(sample);
                let [own, parent] = heights[row * (quads + 1) + column];
                parent - own
            });
            let (own, coarser) = (vertex.shape, vertex.coarser);
            CliffVertex {
                position: [place.x, place.y, vertex.height, vertex.height + to_parent],
                offsets: [own.offset.x, own.offset.y, coarser.offset.x, coarser.offset.y]
                    .map(|metres| f16::from_f32(metres).to_bits()),
                normals: [own, coarser].map(|shape| to_snorm8(shape.normal.extend(vertex.presence).into())),
                faces: to_snorm8([own.openness, own.tone, coarser.openness, coarser.tone]),
            }
        };
        let vertices: Vec<_> = mesh.vertices.iter().map(packed).collect();

        let mut by_quarter: [Vec<u32>; 4] = Default::default();
        for triangle in &mesh.triangles {
            let sum: Vec2 = triangle.iter().map(|&at| Vec2::from_slice(&vertices[at as usize].position)).sum();
            by_quarter[quarter_at(sum / 3.0, quads)].extend(triangle);
        }
        let mut starts = [0; 5];
        for (quarter, indices) in by_quarter.iter().enumerate() {
            starts[quarter + 1] = starts[quarter] + indices.len() as u32;
        }
        let indices = by_quarter.concat();
        let bytes = size_of_val(&vertices[..]) + size_of_val(&indices[..]);
        (Self { quarters: QuarterRanges(starts), bytes }, MeshData { vertices, indices })
    }
}
