//! The air that a camera can be in, on one of the finest tiles with caves or blocks.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use timberline_core::math::lerp;
use timberline_terrain::solid::{cave_mesh::CaveMesh, volume::AirSpan};
use timberline_world::{
    blocks::{
        grid::BlockGrid,
        kinds::{BlockKinds, BlockMaterial},
    },
    camera::{WADING_DEPTH, has_headroom},
};

/// A camera keeps this many metres from the side of a block.
const BLOCK_CLEARANCE: f64 = 0.35;

/// A square grid of columns, each with its spans of air from the lowest up.
#[derive(PartialEq)]
pub struct TileCollision {
    /// The position of the first column.
    first: DVec2,
    spacing: f64,
    side: usize,
    /// Whether the columns are blocks, with no slope from one to the next.
    is_stepped: bool,
    spans: Vec<AirSpan>,
    /// The index of each column's first span, and then the number of spans.
    starts: Vec<u32>,
}

impl TileCollision {
    fn new(
        first: DVec2,
        spacing: f64,
        side: usize,
        is_stepped: bool,
        add_spans: impl Fn([usize; 2], &mut Vec<AirSpan>),
    ) -> Self {
        let (mut spans, mut starts) = (Vec::new(), vec![0]);
        for column in 0..side * side {
            add_spans([column % side, column / side], &mut spans);
            starts.push(spans.len() as u32);
        }
        Self { first, spacing, side, is_stepped, spans, starts }
    }

    pub fn of_caves(mesh: &CaveMesh, corner: DVec2, spacing: f64) -> Self {
        Self::new(corner, spacing, mesh.size[0], false, |sample, spans| {
            spans.extend(mesh.volume.air_spans(mesh.column(sample)).filter(|span| has_headroom(*span)));
        })
    }

    /// Trees count as air, and water as ground at the depth to which a camera wades.
    pub fn of_blocks(grid: &BlockGrid, kinds: &BlockKinds) -> Self {
        let lattice = grid.lattice;
        let side = grid.counts.x as usize + 2;
        Self::new(lattice.centre(grid.first - 1), lattice.size.into(), side, true, |[column, row], spans| {
            let mut floor = f32::MIN;
            for (levels, run) in grid.spans(IVec2::new(column as i32, row as i32) - 1) {
                match kinds[run.kind].material {
                    BlockMaterial::Air | BlockMaterial::Wood(_) | BlockMaterial::Leaves(_)
                        if levels.start > i32::MIN => {}
                    BlockMaterial::Water => floor = floor.max(lattice.height(levels.end) - WADING_DEPTH),
                    _ => {
                        let span = AirSpan { floor, ceiling: lattice.height(levels.start) };
                        spans.extend((floor > f32::MIN && has_headroom(span)).then_some(span));
                        floor = lattice.height(levels.end);
                    }
                }
            }
            spans.push(AirSpan::open(floor));
        })
    }

    /// The lowest span in a column whose ceiling is above `y`.
    fn span_over(&self, column: DVec2, y: f64) -> AirSpan {
        let [column, row] = column.to_array().map(|along| (along as usize).min(self.side - 1));
        let index = row * self.side + column;
        let spans = &self.spans[self.starts[index] as usize..self.starts[index + 1] as usize];
        spans.iter().copied().find(|span| y < span.ceiling.into()).unwrap_or(spans[spans.len() - 1])
    }

    /// The span that holds `point`, or else the next one above it, blended from the four columns around it.
    pub fn at(&self, point: DVec3) -> AirSpan {
        let in_grid = (point.xz() - self.first) / self.spacing;
        let column = |step: DVec2| match self.is_stepped {
            true => in_grid + 0.5 + (2.0 * step - 1.0) * BLOCK_CLEARANCE / self.spacing,
            false => in_grid + step,
        };
        let spans = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| self.span_over(column(step), point.y));
        let [a, b, c, d] = spans.map(|span| span.floor);
        let [s, t] = in_grid.fract().as_vec2().to_array();
        AirSpan {
            floor: if self.is_stepped { a.max(b).max(c).max(d) } else { lerp(lerp(a, b, s), lerp(c, d, s), t) },
            ceiling: spans.iter().map(|span| span.ceiling).fold(f32::INFINITY, f32::min),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.spans[..]) + size_of_val(&self.starts[..])
    }
}
