//! One sector of the drained land, put together from the catchments that reach into it and laid out for sampling.

use super::{
    bedrock::sharpened,
    cache::Weighed,
    catchment::{Catchment, LEAST_THICKNESS},
    divides::{SECTOR, nodes_of},
    lakes::Lake,
    raster::{Extent, Raster},
    rivers::{River, RiverPoint},
    sediment::NO_SEDIMENT,
    uplift::Uplift,
};
use crate::area::Area;
use glam::{DVec2, IVec2, Vec2};
use std::sync::{Arc, LazyLock};
use timberline_core::math::{larger, limit, smaller};

/// A river shapes its banks for this share of the spacing.
pub const BANK_REACH: f32 = 0.55;

/// What a node holds, by index.
pub const QUANTITIES: usize = 8;
pub const ROCK: usize = 0;
pub const SEDIMENT: usize = 1;
/// The land before it was worn.
pub const UPLIFT: usize = 2;
/// The rock's slope along x and along z.
pub const SLOPE_X: usize = 3;
pub const SLOPE_Z: usize = 4;
/// How far the rock stands above that around it, in spacings.
pub const BULGE: usize = 5;
pub const FLOW: usize = 6;
/// How deep the land was worn, in spacings.
pub const WEAR: usize = 7;

/// A straight piece of a river. Each pair is a value at its start, and the change to its end.
pub struct Reach {
    /// In metres from the sector's corner.
    pub start: Vec2,
    pub along: Vec2,
    pub per_length: f32,
    pub level: [f32; 2],
    pub half_width: [f32; 2],
    pub banks: [f32; 2],
    /// It shapes nothing further than this from its middle.
    pub radius: f32,
}

pub struct Sector {
    /// Its north-west node.
    pub first: IVec2,
    pub nodes: Raster<[f32; QUANTITIES]>,
    pub reaches: SquareIndex<Reach>,
    pub lakes: SquareIndex<Arc<Lake>>,
    /// Each river that may pass through it, whole.
    pub rivers: Vec<(RiverName, Arc<River>)>,
}

/// Its catchment's row and column, and its number there. Rivers are listed in this order.
pub type RiverName = (i32, i32, usize);

/// Leaves the layers as they are.
pub static UNWORN: LazyLock<Arc<Sector>> = LazyLock::new(|| {
    let mut node = [0.0; QUANTITIES];
    node[SEDIMENT] = NO_SEDIMENT;
    Arc::new(Sector {
        first: IVec2::ZERO,
        nodes: Raster::filled(nodes_of(IVec2::ZERO).grown(2), node),
        reaches: SquareIndex::new(std::iter::empty()),
        lakes: SquareIndex::new(std::iter::empty()),
        rivers: Vec::new(),
    })
});

impl Sector {
    pub fn assemble(sector: IVec2, uplift: &Uplift, catchments: &[Arc<Catchment>]) -> Self {
        let rivers = catchments.iter().flat_map(|catchment| {
            let name = catchment.name;
            catchment.rivers.iter().enumerate().map(move |(number, river)| ((name.y, name.x, number), river))
        });
        let lakes = catchments.iter().flat_map(|catchment| &catchment.lakes);
        Self::new(sector, uplift.spacing, nodes(nodes_of(sector), uplift, catchments), rivers, lakes)
    }

    /// One that only has channels cut into it, and so needs no nodes.
    pub fn of_water(sector: IVec2, spacing: f32, rivers: &[Arc<River>], lakes: &[Arc<Lake>]) -> Self {
        let nodes = Raster::filled(Extent::square(IVec2::ZERO, 0), [0.0; QUANTITIES]);
        let rivers = rivers.iter().enumerate().map(|(number, river)| ((0, 0, number), river));
        Self::new(sector, spacing, nodes, rivers, lakes.iter())
    }

    fn new<'a>(
        sector: IVec2,
        spacing: f32,
        nodes: Raster<[f32; QUANTITIES]>,
        rivers: impl Iterator<Item = (RiverName, &'a Arc<River>)>,
        lakes: impl Iterator<Item = &'a Arc<Lake>>,
    ) -> Self {
        let first = nodes_of(sector).first;
        let corner = first.as_dvec2() * f64::from(spacing);
        let near = Area::square(corner, f64::from(SECTOR as f32 * spacing)).grown(2.0 * f64::from(spacing));
        let passing = rivers.filter(|(_, river)| river.area.touches(&near));
        let rivers: Vec<_> = passing.map(|(name, river)| (name, river.clone())).collect();
        let pairs = rivers.iter().flat_map(|(_, river)| river.points.windows(2));
        let reaches = pairs.filter_map(|pair| Reach::new(&pair[0], &pair[1], corner, spacing));
        let lakes = lakes.map(|lake| (lake.clone(), Extent { first: lake.squares().first - first, ..lake.squares() }));
        Self { first, nodes, reaches: SquareIndex::new(reaches), lakes: SquareIndex::new(lakes), rivers }
    }
}

/// The rock is the lowest of all catchments', and the sediment the thickest.
fn nodes(own: Extent, uplift: &Uplift, catchments: &[Arc<Catchment>]) -> Raster<[f32; QUANTITIES]> {
    let extent = own.grown(3);
    let unworn = uplift.heights(extent, 1);
    let mut rock = unworn.clone();
    let mut thickness = Raster::filled(extent, LEAST_THICKNESS * uplift.spacing);
    let mut flow = Raster::filled(extent, 0);
    for catchment in catchments {
        rock.merge(&catchment.rock, smaller);
        thickness.merge(&catchment.thickness, larger);
        flow.merge(&catchment.flow, u8::max);
    }
    for catchment in catchments {
        rock.merge(&catchment.support, larger);
    }
    let sharp_rock = sharpened(&rock);
    let sharp_unworn = sharpened(&unworn);
    let width = extent.width();
    let per_spacing = 1.0 / uplift.spacing;
    let node = |node: IVec2| {
        let at = extent.index(node);
        let [north, west, here, east, south] = [at - width, at - 1, at, at + 1, at + width].map(|at| rock.values[at]);
        let mut quantities = [0.0; QUANTITIES];
        quantities[ROCK] = sharp_rock.values[at];
        quantities[SEDIMENT] = here + thickness.values[at];
        quantities[UPLIFT] = sharp_unworn.values[at];
        quantities[SLOPE_X] = 0.5 * (east - west) * per_spacing;
        quantities[SLOPE_Z] = 0.5 * (south - north) * per_spacing;
        quantities[BULGE] = (here - 0.25 * (north + west + east + south)) * per_spacing;
        quantities[FLOW] = f32::from(flow.values[at]) / 255.0;
        quantities[WEAR] = limit((unworn.values[at] - here) * per_spacing, 0.0, 1.0);
        quantities
    };
    let extent = own.grown(2);
    Raster { extent, values: extent.nodes().map(node).collect() }
}

impl Reach {
    /// With the squares that it shapes. None if those lie outside the sector at `corner`.
    fn new(from: &RiverPoint, to: &RiverPoint, corner: DVec2, spacing: f32) -> Option<(Self, Extent)> {
        let start = (from.position - corner).as_vec2();
        let along = (to.position - from.position).as_vec2();
        let margin = BANK_REACH * spacing + larger(from.half_width, to.half_width);
        let low = (start.min(start + along) - margin) / spacing;
        let high = (start.max(start + along) + margin) / spacing;
        if high.min_element() < 0.0 || low.max_element() > SECTOR as f32 {
            return None;
        }
        let length = larger(along.length(), 1e-3);
        let change = |from: f32, to: f32| [from, to - from];
        let reach = Self {
            start,
            along,
            per_length: 1.0 / length,
            level: change(from.level, to.level),
            half_width: change(from.half_width, to.half_width),
            banks: change(from.banks, to.banks),
            radius: margin + 0.5 * length,
        };
        Some((reach, Extent::between(low.as_ivec2(), high.as_ivec2())))
    }
}

/// Things, and which of them touch each square of a sector's lattice.
pub struct SquareIndex<T> {
    things: Vec<T>,
    /// Where each square's run of `numbers` starts, and where the last one ends.
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl<T> SquareIndex<T> {
    const SQUARES: Extent = Extent { first: IVec2::ZERO, size: IVec2::splat(SECTOR) };

    fn new(things: impl Iterator<Item = (T, Extent)>) -> Self {
        let inside = things.map(|(thing, squares)| (thing, squares.overlap(Self::SQUARES)));
        let (things, extents): (Vec<_>, Vec<_>) = inside.filter(|(_, squares)| squares.count() > 0).unzip();
        let mut starts = vec![0; Self::SQUARES.count() + 1];
        for squares in &extents {
            squares.nodes().for_each(|square| starts[Self::SQUARES.index(square)] += 1);
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut numbers = vec![0; total as usize];
        for (number, squares) in extents.iter().enumerate().rev() {
            squares.nodes().for_each(|square| {
                let start = &mut starts[Self::SQUARES.index(square)];
                *start -= 1;
                numbers[*start as usize] = number as u32;
            });
        }
        Self { things, starts, numbers }
    }

    #[inline(always)]
    fn numbers(&self, square: IVec2) -> &[u32] {
        let index = Self::SQUARES.index(square);
        &self.numbers[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    #[inline(always)]
    pub fn any_in(&self, square: IVec2) -> bool {
        !self.numbers(square).is_empty()
    }

    /// In the order that they were given.
    #[inline(always)]
    pub fn in_square(&self, square: IVec2) -> impl Iterator<Item = &T> {
        self.numbers(square).iter().map(|&number| &self.things[number as usize])
    }

    fn bytes(&self) -> usize {
        size_of_val(&self.things[..]) + size_of_val(&self.starts[..]) + size_of_val(&self.numbers[..])
    }
}

impl Weighed for Sector {
    fn bytes(&self) -> usize {
        let rivers: usize = self.rivers.iter().map(|(_, river)| size_of_val(&river.points[..])).sum();
        self.nodes.bytes() + self.reaches.bytes() + self.lakes.bytes() + rivers
    }
}
