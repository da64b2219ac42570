//! Where a camera can be on one of the finest tiles, if that is more than above its ground.

use glam::{DVec2, DVec3, IVec2, Vec3Swizzles};
use timberline_core::math::lerp;
use timberline_terrain::solid::{carving::CaveMesh, volume::AirSpan};
use timberline_world::{
    blocks::{
        grid::BlockGrid,
        kinds::{BlockKinds, BlockMaterial},
    },
    eye::{WADING, has_headroom},
};

/// A camera keeps this many metres from the side of a block.
const ELBOW_ROOM: f64 = 0.35;

/// A square of columns, each with its rooms from the lowest.
#[derive(PartialEq)]
pub struct TileCollision {
    /// The place of the first column.
    first: DVec2,
    spacing: f64,
    side: usize,
    /// Whether its columns are blocks, with no slope from one to the next.
    is_stepped: bool,
    rooms: Vec<AirSpan>,
    starts: Vec<u32>,
}

impl TileCollision {
    fn new(
        first: DVec2,
        spacing: f64,
        side: usize,
        is_stepped: bool,
        of: impl Fn([usize; 2], &mut Vec<AirSpan>),
    ) -> Self {
        let (mut rooms, mut starts) = (Vec::new(), vec![0]);
        for column in 0..side * side {
            of([column % side, column / side], &mut rooms);
            starts.push(rooms.len() as u32);
        }
        Self { first, spacing, side, is_stepped, rooms, starts }
    }

    pub fn of_carving(carving: &CaveMesh, corner: DVec2, spacing: f64) -> Self {
        Self::new(corner, spacing, carving.size[0], false, |sample, rooms| {
            rooms.extend(carving.volume.rooms(carving.column(sample)).filter(|room| has_headroom(*room)));
        })
    }

    /// A camera passes through trees, and wades.
    pub fn of_blocks(grid: &BlockGrid, kinds: &BlockKinds) -> Self {
        let lattice = grid.lattice;
        let side = grid.counts.x as usize + 2;
        Self::new(lattice.middle(grid.first - 1), lattice.size.into(), side, true, |[column, row], rooms| {
            let mut floor = f32::MIN;
            for (levels, run) in grid.spans(IVec2::new(column as i32, row as i32) - 1) {
                match kinds[run.kind].stuff {
                    BlockMaterial::Air | BlockMaterial::Wood(_) | BlockMaterial::Leaves(_)
                        if levels.start > i32::MIN => {}
                    BlockMaterial::Water => floor = floor.max(lattice.height(levels.end) - WADING),
                    _ => {
                        let room = AirSpan { floor, ceiling: lattice.height(levels.start) };
                        rooms.extend((floor > f32::MIN && has_headroom(room)).then_some(room));
                        floor = lattice.height(levels.end);
                    }
                }
            }
            rooms.push(AirSpan::open(floor));
        })
    }

    /// The lowest of a column whose ceiling is over `y`.
    fn over(&self, column: DVec2, y: f64) -> AirSpan {
        let [column, row] = column.to_array().map(|along| (along as usize).min(self.side - 1));
        let index = row * self.side + column;
        let rooms = &self.rooms[self.starts[index] as usize..self.starts[index + 1] as usize];
        rooms.iter().copied().find(|room| y < room.ceiling.into()).unwrap_or(rooms[rooms.len() - 1])
    }

    /// The room that `point` is in, or else the next above it.
    pub fn at(&self, point: DVec3) -> AirSpan {
        let place = (point.xz() - self.first) / self.spacing;
        let column = |step: DVec2| match self.is_stepped {
            true => place + 0.5 + (2.0 * step - 1.0) * ELBOW_ROOM / self.spacing,
            false => place + step,
        };
        let rooms = [DVec2::ZERO, DVec2::X, DVec2::Y, DVec2::ONE].map(|step| self.over(column(step), point.y));
        let [a, b, c, d] = rooms.map(|room| room.floor);
        let [s, t] = place.fract().as_vec2().to_array();
        AirSpan {
            floor: if self.is_stepped { a.max(b).max(c).max(d) } else { lerp(lerp(a, b, s), lerp(c, d, s), t) },
            ceiling: rooms.iter().map(|room| room.ceiling).fold(f32::INFINITY, f32::min),
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.rooms[..]) + size_of_val(&self.starts[..])
    }
}
