//! One sector of the drained land, merged from the catchments that reach into it and laid out for sampling.

use super::{
    bedrock::sharpened,
    cache::MemorySize,
    catchment::{Catchment, LEAST_THICKNESS},
    divides::{SECTOR_NODES, nodes_of},
    lakes::Lake,
    raster::{Extent, Raster},
    rivers::River,
    sediment::NO_SEDIMENT,
    uplift::Uplift,
};
use crate::area::Area;
use glam::{DVec2, IVec2, Vec2};
use std::sync::{Arc, LazyLock};
use timberline_core::math::{fast_clamp, fast_max, fast_min};

/// How far from its water a river shapes its banks, in spacings.
pub const BANK_REACH: f32 = 0.55;

/// The number of values that each node holds. The constants below are their indices.
pub const QUANTITIES: usize = 8;
/// The height of the rock, in metres.
pub const ROCK: usize = 0;
/// The height of the sediment surface, in metres.
pub const SEDIMENT: usize = 1;
/// The height before erosion, in metres.
pub const UPLIFT: usize = 2;
/// The rock's slope along x and along z.
pub const SLOPE_X: usize = 3;
pub const SLOPE_Z: usize = 4;
/// The height of the rock above the mean of its four neighbours, in spacings.
pub const CONVEXITY: usize = 5;
/// The flow channel, from 0 to 1.
pub const FLOW: usize = 6;
/// The depth of the erosion, in spacings and at most 1.
pub const EROSION_DEPTH: usize = 7;

/// A straight piece of a river. Each pair holds a value at the segment's start, and the change to its end.
pub struct RiverSegment {
    /// The start, in metres from the sector's corner.
    pub start: Vec2,
    /// The vector from the start to the end, in metres.
    pub along: Vec2,
    pub per_length: f32,
    pub level: [f32; 2],
    pub half_width: [f32; 2],
    pub banks: [f32; 2],
    /// See [`River::bend_at`].
    pub bend: [f32; 2],
    /// The segment shapes no ground further than this from its middle, in metres.
    pub radius: f32,
}

/// All that sampling needs for one square of the world.
pub struct Sector {
    /// The sector's north-west node.
    pub first: IVec2,
    /// The sector's nodes, with two more on each side for the spline.
    pub nodes: Raster<[f32; QUANTITIES]>,
    pub segments: CellIndex<RiverSegment>,
    pub lakes: CellIndex<Arc<Lake>>,
    /// The whole of each river that may pass through the sector.
    pub rivers: Vec<(RiverId, Arc<River>)>,
}

/// The row and the column of a river's catchment, and the river's index in it. Rivers are listed in this order.
pub type RiverId = (i32, i32, usize);

/// A stand-in sector without erosion or water, which leaves the land as it is.
pub static UNERODED_SECTOR: LazyLock<Arc<Sector>> = LazyLock::new(|| {
    let mut node = [0.0; QUANTITIES];
    node[SEDIMENT] = NO_SEDIMENT;
    Arc::new(Sector {
        first: IVec2::ZERO,
        nodes: Raster::filled(nodes_of(IVec2::ZERO).grown(2), node),
        segments: CellIndex::new(std::iter::empty()),
        lakes: CellIndex::new(std::iter::empty()),
        rivers: Vec::new(),
    })
});

impl Sector {
    /// Merges the catchments that reach into `sector`.
    pub fn assemble(sector: IVec2, uplift: &Uplift, catchments: &[Arc<Catchment>]) -> Self {
        let rivers = catchments.iter().flat_map(|catchment| {
            let id = catchment.id;
            catchment.rivers.iter().enumerate().map(move |(position, river)| ((id.y, id.x, position), river))
        });
        let lakes = catchments.iter().flat_map(|catchment| &catchment.lakes);
        Self::new(sector, uplift.spacing, nodes(nodes_of(sector), uplift, catchments), rivers, lakes)
    }

    /// A sector for cutting channels alone. It indexes the rivers and lakes, and has no nodes.
    pub fn with_water_only(sector: IVec2, spacing: f32, rivers: &[Arc<River>], lakes: &[Arc<Lake>]) -> Self {
        let nodes = Raster::filled(Extent::square(IVec2::ZERO, 0), [0.0; QUANTITIES]);
        let rivers = rivers.iter().enumerate().map(|(position, river)| ((0, 0, position), river));
        Self::new(sector, spacing, nodes, rivers, lakes.iter())
    }

    fn new<'a>(
        sector: IVec2,
        spacing: f32,
        nodes: Raster<[f32; QUANTITIES]>,
        rivers: impl Iterator<Item = (RiverId, &'a Arc<River>)>,
        lakes: impl Iterator<Item = &'a Arc<Lake>>,
    ) -> Self {
        let first = nodes_of(sector).first;
        let corner = first.as_dvec2() * f64::from(spacing);
        let near = Area::square(corner, f64::from(SECTOR_NODES as f32 * spacing)).grown(2.0 * f64::from(spacing));
        let passing = rivers.filter(|(_, river)| river.area.intersects(&near));
        let rivers: Vec<_> = passing.map(|(id, river)| (id, river.clone())).collect();
        let starts = rivers.iter().flat_map(|(_, river)| (1..river.points.len()).map(move |end| (river, end - 1)));
        let segments = starts.filter_map(|(river, first)| RiverSegment::new(river, first, corner, spacing));
        let lakes = lakes.map(|lake| (lake.clone(), Extent { first: lake.cells().first - first, ..lake.cells() }));
        Self { first, nodes, segments: CellIndex::new(segments), lakes: CellIndex::new(lakes), rivers }
    }
}

/// The values at a sector's nodes. Where catchments overlap, the lowest rock and the thickest sediment win.
fn nodes(own: Extent, uplift: &Uplift, catchments: &[Arc<Catchment>]) -> Raster<[f32; QUANTITIES]> {
    let extent = own.grown(3);
    let uneroded = uplift.heights(extent, 1);
    let mut rock = uneroded.clone();
    let mut thickness = Raster::filled(extent, LEAST_THICKNESS * uplift.spacing);
    let mut flow = Raster::filled(extent, 0);
    for catchment in catchments {
        rock.merge(&catchment.rock, fast_min);
        thickness.merge(&catchment.thickness, fast_max);
        flow.merge(&catchment.flow, u8::max);
    }
    for catchment in catchments {
        rock.merge(&catchment.support, fast_max);
    }
    let sharp_rock = sharpened(&rock);
    let sharp_uneroded = sharpened(&uneroded);
    let width = extent.width();
    let per_spacing = 1.0 / uplift.spacing;
    let node = |node: IVec2| {
        let at = extent.index(node);
        let [north, west, here, east, south] = [at - width, at - 1, at, at + 1, at + width].map(|at| rock.values[at]);
        let mut quantities = [0.0; QUANTITIES];
        quantities[ROCK] = sharp_rock.values[at];
        quantities[SEDIMENT] = here + thickness.values[at];
        quantities[UPLIFT] = sharp_uneroded.values[at];
        quantities[SLOPE_X] = 0.5 * (east - west) * per_spacing;
        quantities[SLOPE_Z] = 0.5 * (south - north) * per_spacing;
        quantities[CONVEXITY] = (here - 0.25 * (north + west + east + south)) * per_spacing;
        quantities[FLOW] = f32::from(flow.values[at]) / 255.0;
        quantities[EROSION_DEPTH] = fast_clamp((uneroded.values[at] - here) * per_spacing, 0.0, 1.0);
        quantities
    };
    Raster::from_fn(own.grown(2), node)
}

impl RiverSegment {
    /// The segment after the point `first` and the cells that it shapes, or `None` if those lie outside the sector at
    /// `corner`.
    fn new(river: &River, first: usize, corner: DVec2, spacing: f32) -> Option<(Self, Extent)> {
        let (from, to) = (&river.points[first], &river.points[first + 1]);
        let start = (from.position - corner).as_vec2();
        let along = (to.position - from.position).as_vec2();
        let margin = BANK_REACH * spacing + fast_max(from.half_width, to.half_width);
        let low = (start.min(start + along) - margin) / spacing;
        let high = (start.max(start + along) + margin) / spacing;
        if high.min_element() < 0.0 || low.max_element() > SECTOR_NODES as f32 {
            return None;
        }
        let length = fast_max(along.length(), 1e-3);
        let change = |from: f32, to: f32| [from, to - from];
        let segment = Self {
            start,
            along,
            per_length: 1.0 / length,
            level: change(from.level, to.level),
            half_width: change(from.half_width, to.half_width),
            banks: change(from.banks, to.banks),
            bend: change(river.bend_at(first), river.bend_at(first + 1)),
            radius: margin + 0.5 * length,
        };
        Some((segment, Extent::between(low.as_ivec2(), high.as_ivec2())))
    }
}

/// A spatial index that lists the items which touch each lattice cell of a sector.
pub struct CellIndex<T> {
    items: Vec<T>,
    /// Where each cell's run of `item_indices` starts, and where the last one ends.
    starts: Vec<u32>,
    item_indices: Vec<u32>,
}

impl<T> CellIndex<T> {
    const CELLS: Extent = Extent { first: IVec2::ZERO, size: IVec2::splat(SECTOR_NODES) };

    fn new(items: impl Iterator<Item = (T, Extent)>) -> Self {
        let inside = items.map(|(item, cells)| (item, cells.intersection(Self::CELLS)));
        let (mut items, extents): (Vec<_>, Vec<_>) = inside.filter(|(_, cells)| cells.count() > 0).unzip();
        items.shrink_to_fit();
        let mut starts = vec![0; Self::CELLS.count() + 1];
        for cells in &extents {
            cells.nodes().for_each(|cell| starts[Self::CELLS.index(cell)] += 1);
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut item_indices = vec![0; total as usize];
        for (position, cells) in extents.iter().enumerate().rev() {
            cells.nodes().for_each(|cell| {
                let start = &mut starts[Self::CELLS.index(cell)];
                *start -= 1;
                item_indices[*start as usize] = position as u32;
            });
        }
        Self { items, starts, item_indices }
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    #[inline(always)]
    fn item_indices(&self, cell: IVec2) -> &[u32] {
        let index = Self::CELLS.index(cell);
        &self.item_indices[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    #[inline(always)]
    pub fn any_in(&self, cell: IVec2) -> bool {
        !self.item_indices(cell).is_empty()
    }

    /// The items that touch `cell`, in the order that they were given.
    #[inline(always)]
    pub fn in_cell(&self, cell: IVec2) -> impl Iterator<Item = &T> {
        self.item_indices(cell).iter().map(|&position| &self.items[position as usize])
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.item_indices[..])
    }
}

impl MemorySize for Sector {
    fn bytes(&self) -> usize {
        let rivers: usize = self.rivers.iter().map(|(_, river)| size_of_val(&river.points[..])).sum();
        self.nodes.bytes() + self.segments.bytes() + self.lakes.bytes() + rivers
    }
}
