//! Terrain shadows: the shade that mountains cast into valleys. Three ever wider heightmaps around the camera are each
//! swept once from the sun's side, so moving the sun repeats only the sweep. The share of the sky that is open goes
//! into the same maps.

use super::{draw_data::SunlightTexels, sky_view::open_shares, upload::Uploader, uploaded::Uploaded};
use bevy::prelude::Component;
use glam::{DVec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use std::sync::Arc;
use timberline_core::{
    colour::to_unorm8,
    math::{ease, fast_max, lerp, min_max},
};
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints, axis},
};
use timberline_world::{World, daylight::light_direction};

/// The number of texels along the side of each map in the quick pass after an edit.
pub const COARSE_SIDE: usize = 60;

/// A texel holds the square root of its height in metres, divided by this. `water.wgsl` decodes it.
const HEIGHT_ROOT_SCALE: f32 = 60.0;

/// The height of the shadow outside the widest map, far below any land.
const NO_SHADOW: f32 = -1e6;

/// A square grid of the land's heights.
#[derive(PartialEq)]
pub struct HeightMap {
    pub area: Area,
    /// The lowest and the highest height.
    pub range: (f32, f32),
    side: usize,
    /// The heights at the texels' centres, in rows from north to south.
    pub(super) heights: Vec<f32>,
    /// The share of the sky that is open to each texel.
    open_sky: Vec<f32>,
}

/// The widths of the three maps in metres, for a render distance. Each is used up to three eighths of its width from
/// the camera.
fn widths(range: f64) -> [f64; 3] {
    let nearest = 2600.0;
    let widest = (range * 2.7).max(12_000.0);
    [nearest, (nearest * widest).sqrt(), widest]
}

fn sample_grid(terrain: &Terrain, xs: &[f64], zs: &[f64]) -> Vec<f32> {
    zs.par_chunks(16).map(|zs| terrain.heights(SamplePoints::Grid { xs, zs })).collect::<Vec<_>>().concat()
}

impl HeightMap {
    fn build(terrain: &Terrain, centre: DVec2, width: f64, side: usize) -> Self {
        // The map moves by whole texels, so that shadows stay put when it does.
        let spacing = width / side as f64;
        let area = Area::square(((centre - width / 2.0) / spacing).round() * spacing, width);
        let [xs, zs] = [area.min.x, area.min.y].map(|edge| axis(edge + spacing / 2.0, spacing, side));
        let heights = sample_grid(&terrain.simplified(spacing), &xs, &zs);
        Self { area, range: min_max(&heights), side, open_sky: open_shares(&heights, spacing as f32), heights }
    }

    /// A copy of this map with the land in `changed` sampled again.
    fn patched(&self, terrain: &Terrain, changed: Area) -> Self {
        let spacing = self.area.size().x / self.side as f64;
        let [xs, zs] = [self.area.min.x, self.area.min.y].map(|edge| axis(edge + spacing / 2.0, spacing, self.side));
        let within =
            |axis: &[f64], low, high| axis.partition_point(|&at| at < low)..axis.partition_point(|&at| at <= high);
        let columns = within(&xs, changed.min.x, changed.max.x);
        let rows = within(&zs, changed.min.y, changed.max.y);
        let mut heights = self.heights.clone();
        if !columns.is_empty() {
            let fresh = sample_grid(&terrain.simplified(spacing), &xs[columns.clone()], &zs[rows.clone()]);
            for (row, fresh) in rows.zip(fresh.chunks(columns.len())) {
                heights[row * self.side..][columns.clone()].copy_from_slice(fresh);
            }
        }
        Self { range: min_max(&heights), open_sky: open_shares(&heights, spacing as f32), heights, ..*self }
    }

    /// Whether this map has the wanted size, and lies near enough to `centre`.
    fn serves(&self, centre: DVec2, width: f64, side: usize) -> bool {
        self.side == side
            && (self.area.size().x - width).abs() < 1.0
            && (self.area.centre() - centre).abs().max_element() < width / 9.0
    }

    /// The height below which each texel is in shadow. `outer` gives that height for points outside this map.
    fn sweep(&self, sun: Vec3, outer: impl Fn(DVec2) -> f32) -> Vec<f32> {
        let side = self.side;
        let spacing = self.area.size().x / self.side as f64;
        // The sweep takes rows or columns, whichever lie more squarely across the sun's direction. From one line to the
        // next, a shadow drifts sideways by a part of a texel, and drops.
        let toward = sun.xz();
        let by_rows = toward.y.abs() > toward.x.abs();
        let (main, cross) = if by_rows { (toward.y, toward.x) } else { (toward.x, toward.y) };
        let drift = cross / main.abs().max(1e-6);
        let drop = spacing as f32 * sun.y.max(0.0) / main.abs().max(1e-6);
        let (line_stride, texel_stride) = if by_rows { (side, 1) } else { (1, side) };
        let beyond = |line: f64, texel: f64| {
            outer(
                self.area.min
                    + (if by_rows { DVec2::new(texel, line) } else { DVec2::new(line, texel) } + 0.5) * spacing,
            )
        };
        let mut shadows = vec![0.0; side * side];
        // The heights that cast shadows from the line before, with one more texel at each end.
        let mut blockers: Vec<f32> = (0..side + 2)
            .map(|texel| beyond(if main > 0.0 { side as f64 } else { -1.0 }, texel as f64 - 1.0))
            .collect();
        let mut next = blockers.clone();
        for step in 0..side {
            let line = if main > 0.0 { side - 1 - step } else { step };
            for texel in 0..side {
                let index = line * line_stride + texel * texel_stride;
                shadows[index] =
                    lerp(blockers[texel + 1], blockers[if drift > 0.0 { texel + 2 } else { texel }], drift.abs())
                        - drop;
                next[texel + 1] = fast_max(shadows[index], self.heights[index]);
            }
            next[0] = beyond(line as f64, -1.0);
            next[side + 1] = beyond(line as f64, side as f64);
            std::mem::swap(&mut blockers, &mut next);
        }
        shadows
    }
}

/// The maps of terrain shadows around the camera.
#[derive(Component, Clone, PartialEq)]
pub struct Sunlight {
    /// The land's heights, from the nearest map to the widest.
    pub maps: [Arc<HeightMap>; 3],
    /// The light on each map. Its texels count their heights from `base`.
    pub texture: Uploaded<SunlightTexels>,
    /// The sea's level, or the lowest land if that is higher.
    pub base: f32,
    /// The area in which the land has changed since the maps were sampled.
    pub outdated: Area,
    /// Whether the maps lack the valleys that were out of sight.
    pub is_draft: bool,
}

/// The position, size and lighting that the maps should have.
#[derive(Clone, Copy)]
pub struct SunlightPlan {
    pub centre: DVec2,
    pub range: f64,
    pub side: usize,
    pub lighting: Lighting,
}

/// Everything besides the land that decides where shadows fall, as one comparable value.
#[derive(Clone, Copy, PartialEq)]
pub struct Lighting {
    /// The direction toward the sun, or the moon.
    sun: Vec3,
    sea_level: f32,
}

impl Lighting {
    pub fn of(world: &World) -> Self {
        Self { sun: light_direction(world.sun.direction()), sea_level: world.sea.surface() }
    }
}

impl SunlightPlan {
    /// For maps of `side` texels that serve `range` metres around `centre`.
    pub fn new(world: &World, centre: DVec2, range: f64, side: usize) -> Self {
        Self { centre, range, side, lighting: Lighting::of(world) }
    }
}

impl Sunlight {
    /// Whether these maps are up to date, and have the position and size that `plan` asks for.
    pub fn covers(&self, plan: &SunlightPlan) -> bool {
        self.outdated.is_nowhere()
            && !self.is_draft
            && self.maps.iter().zip(widths(plan.range)).all(|(map, width)| map.serves(plan.centre, width, plan.side))
    }

    /// Samples the maps and lights them, and reuses each map of `old` that still serves. `old` must be of the same
    /// land, except in its outdated area.
    pub fn build(uploader: &Uploader, terrain: &Terrain, plan: &SunlightPlan, old: Option<&Self>) -> Self {
        let maps = std::array::from_fn(|index| {
            let width = widths(plan.range)[index];
            match old.filter(|old| old.maps[index].serves(plan.centre, width, plan.side)) {
                Some(old) if old.outdated.is_nowhere() => old.maps[index].clone(),
                Some(old) => Arc::new(old.maps[index].patched(terrain, old.outdated)),
                None => Arc::new(HeightMap::build(terrain, plan.centre, width, plan.side)),
            }
        });
        Self::from_heights(uploader, maps, plan.lighting)
    }

    /// Whether each of these maps covers the same ground as that of `other`.
    pub fn lies_like(&self, other: &Self) -> bool {
        self.maps.iter().zip(&other.maps).all(|(own, other)| own.area == other.area)
    }

    /// These maps where they lie, in the light of `world`.
    pub fn relit(&self, uploader: &Uploader, world: &World) -> Self {
        Self::from_heights(uploader, self.maps.clone(), Lighting::of(world))
    }

    /// Casts the shadows on maps that are already sampled. The widest goes first, since it shades the edges of the
    /// next.
    fn from_heights(uploader: &Uploader, maps: [Arc<HeightMap>; 3], lighting: Lighting) -> Self {
        let Lighting { sun, sea_level } = lighting;
        let side = maps[0].side;
        let base = fast_max(sea_level, maps[2].range.0);
        let mut texels = vec![[0_u8; 4]; 3 * side * side];
        let mut outer = None::<(&HeightMap, Vec<f32>)>;
        for (map, layer) in maps.iter().zip(texels.chunks_mut(side * side)).rev() {
            let shadows = map.sweep(sun, |point| {
                outer.as_ref().map_or(NO_SHADOW, |(outer, shadows)| {
                    let texel = ((point - outer.area.min) / outer.area.size() * side as f64)
                        .as_uvec2()
                        .min(glam::UVec2::splat(side as u32 - 1));
                    shadows[texel.y as usize * side + texel.x as usize]
                })
            });
            let per_penumbra = 1.0 / (map.area.size().x as f32 / side as f32 * 0.5 + 9.0);
            for (index, ((texel, shadow), &height)) in layer.iter_mut().zip(&shadows).zip(&map.heights).enumerate() {
                let light = ease(1.0 + (fast_max(height, sea_level) - shadow) * per_penumbra);
                let encoded_height = fast_max(height - base, 0.0).sqrt() / HEIGHT_ROOT_SCALE;
                let open_sky = if height < sea_level { 1.0 } else { map.open_sky[index] };
                *texel = [to_unorm8(light), to_unorm8(encoded_height), to_unorm8(open_sky), 0];
            }
            outer = Some((map, shadows));
        }
        Self {
            maps,
            texture: uploader.upload(SunlightTexels { side, texels }),
            base,
            outdated: Area::NOWHERE,
            is_draft: false,
        }
    }
}
