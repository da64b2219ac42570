//! The filter that piles cones of scree under cliffs.
//!
//! Each cell of a coarse grid may have one cone, whose apex is at the most gully-like node of cliff in the cell. The
//! cone is lowered until all of its rim is under the ground, so it always ends on the land and never in a wall.

use super::{
    batch::{Batch, FilterInput, LandFilter},
    lattice::HeightLattice,
    settings::TalusSettings,
};
use crate::{
    area::BATCH_SIZE,
    drainage::raster::{Extent, Raster},
};
use glam::{IVec2, Vec2, Vec4};
use timberline_core::{
    hash::{self, Random},
    math::{ease, fast_max, fast_min, fast_sin_cos, lerp, saturate, smooth_max},
    portable::Portable,
};

/// The side of a cell that may hold one cone, as a share of the largest cone's length.
const CELL_PER_LENGTH: f32 = 0.36;
/// The smallest cone, as a share of the largest one's length.
const SHORTEST_CONE: f32 = 0.4;
/// The slope at a cone's toe is less than the angle of repose by this share.
const TOE_FLATTENING: f32 = 0.3;
/// A cone buries at most this share of the relief around it.
const MAX_BURIED_SHARE: f32 = 0.55;
/// The rim of a cone is tested at this many points.
const RIM_POINTS: usize = 20;
/// Beyond its rim, a cone dives at this many metres per metre for this many nodes.
const DIVE_SLOPE: f32 = 1.2;
const DIVE_NODES: usize = 2;

/// Where there is no cone, the scree's surface lies this many metres under the lowest ground nearby.
const BURIAL_DEPTH: f32 = 8.0;
/// A lower strength lowers the cones by up to this share of their length.
const SINKING: f32 = 0.2;
/// The scree is rounded into the ground over this height, in metres.
const ROUNDING: f32 = 1.2;
/// The scree goes from a few stones to full cover over this depth, in metres.
const HIDING_DEPTH: f32 = 3.5;
/// Loose stones lie on ground that is up to this many metres above the cone's surface.
const FRINGE_DEPTH: f32 = 2.2;
/// The height of the lobes that run down a cone, and of the lumps at its toe, in metres.
const LOBE_HEIGHT: f32 = 1.3;
const LUMP_HEIGHT: f32 = 1.1;

pub struct Talus {
    length: f32,
    /// Both slopes are rises per metre.
    cliff_slope: f32,
    repose: f32,
    seed: u32,
}

/// One cone. Its lengths are in metres.
struct Cone {
    apex: IVec2,
    top: f32,
    length: f32,
    /// The phase of its lobes, in radians.
    phase: f32,
}

impl Talus {
    pub fn new(settings: &TalusSettings, seed: u32) -> Self {
        let [cliff_slope, repose] =
            [settings.cliff_slope, settings.repose].map(|slope| slope.to_radians().portable_tan());
        Self { length: settings.length, cliff_slope, repose, seed }
    }

    /// The radius of the largest cone and the side of a cell, in nodes.
    fn radius_and_cell(&self, step: f32) -> (usize, usize) {
        ((self.length / step).ceil() as usize, ((CELL_PER_LENGTH * self.length / step) as usize).max(1))
    }

    /// How far the surface of a cone of this `length` falls within `distance` of its apex.
    fn fall(&self, distance: f32, length: f32) -> f32 {
        let within = fast_min(distance, length);
        self.repose * within * (1.0 - 0.5 * TOE_FLATTENING * within / length) + DIVE_SLOPE * (distance - within)
    }

    /// The node of cliff in `cell` that is most like a gully, where falling stones gather.
    fn apex_in(&self, lattice: &HeightLattice, cell: Extent) -> Option<IVec2> {
        let Raster { extent, values: heights } = &lattice.heights;
        let scored = cell.nodes().filter_map(|node| {
            let index = extent.index(node);
            if lattice.gradient(heights, index).length_squared() < self.cliff_slope * self.cliff_slope {
                return None;
            }
            let around: f32 = [1, extent.width()].map(|gap| heights[index - gap] + heights[index + gap]).iter().sum();
            Some((node, around - 4.0 * heights[index]))
        });
        scored.max_by(|first, second| first.1.total_cmp(&second.1)).map(|(node, _)| node)
    }

    fn cone_at(&self, lattice: &HeightLattice, apex: IVec2, rim_directions: &[Vec2]) -> Option<Cone> {
        let mut random = Random::new(hash::cell(self.seed, apex.x as u32, apex.y as u32));
        let length = self.length * random.between(SHORTEST_CONE, 1.0);
        if length < lattice.step {
            return None;
        }
        let own = lattice.heights[apex];
        let (mut lowest, mut highest) = (own, own);
        for direction in rim_directions {
            let height = lattice.heights[apex + (*direction * length / lattice.step).round().as_ivec2()];
            (lowest, highest) = (fast_min(lowest, height), fast_max(highest, height));
        }
        let ending_on_ground = lowest + self.fall(length, length) - LOBE_HEIGHT;
        let top = fast_min(fast_min(own, ending_on_ground), lerp(lowest, highest, MAX_BURIED_SHARE));
        // A cone that lies deep in the middle of a wall comes out nowhere.
        let is_buried = own - top > self.cliff_slope * length;
        (!is_buried).then_some(Cone { apex, top, length, phase: random.between(0.0, std::f32::consts::TAU) })
    }

    /// Raises `surface` to `cone`. [`LandFilter::survey`] describes its nodes.
    fn stamp(&self, cone: &Cone, step: f32, surface: &mut Raster<Vec4>) {
        let radius = (cone.length / step).ceil() as i32 + DIVE_NODES as i32;
        let covered = Extent::between(cone.apex - radius, cone.apex + radius).intersection(surface.extent);
        if covered.count() == 0 {
            return;
        }
        // The cone falls at least this steeply, which rules out most nodes without a square root.
        let least_fall = self.repose * (1.0 - 0.5 * TOE_FLATTENING) * step;
        for row in covered.first.y..covered.first.y + covered.size.y {
            let start = surface.extent.index(IVec2::new(covered.first.x, row));
            for (column, own) in (covered.first.x..).zip(&mut surface.values[start..][..covered.size.x as usize]) {
                let offset = (IVec2::new(column, row) - cone.apex).as_vec2();
                let room = (cone.top + LOBE_HEIGHT - own.x) / least_fall;
                if room > 0.0 && offset.length_squared() <= fast_min(room, radius as f32).powi(2) {
                    self.raise_node(cone, offset * step, own);
                }
            }
        }
    }

    /// Raises the `node` that lies `offset` metres from the apex to `cone`, if that is higher.
    fn raise_node(&self, cone: &Cone, offset: Vec2, node: &mut Vec4) {
        let distance = offset.length();
        let outward = saturate(distance / cone.length);
        let bearing = offset / fast_max(distance, 1.0);
        let lobe = fast_sin_cos(11.0 * bearing.x + cone.phase).0 * fast_sin_cos(8.0 * bearing.y - cone.phase).1;
        let height = cone.top - self.fall(distance, cone.length) + LOBE_HEIGHT * outward * lobe;
        if height > node.x {
            *node = Vec4::new(height, 1.0, outward, lobe);
        }
    }
}

impl LandFilter for Talus {
    fn survey_margin(&self, step: f32) -> usize {
        let (radius, cell) = self.radius_and_cell(step);
        radius + DIVE_NODES + cell.max(radius) + 1
    }

    /// Each node has the height of the scree's surface, 1 if it is on a cone, how far down that cone it is from 0 to 1,
    /// and the cone's lobes from -1 to 1.
    fn survey(&self, lattice: &HeightLattice, wanted: Extent) -> Option<Raster<Vec4>> {
        let (radius, cell) = self.radius_and_cell(lattice.step);
        let lowest = Raster { extent: lattice.heights.extent, values: lattice.lowest_within(2) };
        let mut surface = Raster::from_fn(wanted, |node| Vec4::new(lowest[node] - BURIAL_DEPTH, 0.0, 1.0, 0.0));

        let direction =
            |point: usize| Vec2::from(fast_sin_cos(std::f32::consts::TAU * point as f32 / RIM_POINTS as f32));
        let rim_directions: Vec<_> = (0..RIM_POINTS).map(|point| direction(point).normalize()).collect();
        let near = wanted.grown((radius + DIVE_NODES) as i32);
        let side = IVec2::splat(cell as i32);
        for cell in Extent::between(near.first.div_euclid(side), near.last().div_euclid(side)).nodes() {
            let apex = self.apex_in(lattice, Extent::square(cell * side, side.x)).filter(|apex| near.contains(*apex));
            if let Some(cone) = apex.and_then(|apex| self.cone_at(lattice, apex, &rim_directions)) {
                self.stamp(&cone, lattice.step, &mut surface);
            }
        }
        Some(surface)
    }

    fn apply(&self, input: &FilterInput, batch: &mut Batch) {
        let [surfaces, on_cone, outward, lobes] = input.survey;
        if on_cone[..input.count()].iter().all(|share| *share == 0.0) {
            return;
        }
        input.simd.run(
            #[inline(always)]
            || {
                for i in 0..BATCH_SIZE {
                    let presence = saturate(3.0 * on_cone[i] - 0.5) * saturate(5.0 * input.amounts[i]);
                    let lumps = LUMP_HEIGHT * outward[i] * batch.grain[i];
                    let surface = surfaces[i] + lumps - SINKING * self.length * (1.0 - input.amounts[i]);
                    let depth = surface - batch.heights[i];
                    batch.heights[i] += presence * smooth_max(depth, 0.0, ROUNDING);
                    let cover = presence
                        * ease((depth + FRINGE_DEPTH * (1.0 + 2.0 * batch.grain[i] + lobes[i])) * (1.0 / HIDING_DEPTH));
                    batch.bury(i, cover, self.repose);
                    batch.talus[i] += cover;
                    batch.stone_size[i] = lerp(batch.stone_size[i], saturate(outward[i] + 0.25 * lobes[i]), cover);
                }
            },
        );
    }

    fn max_change(&self) -> f32 {
        LOBE_HEIGHT + 2.0 * LUMP_HEIGHT + ROUNDING
    }
}
