//! Mountains shading valleys: three ever wider maps of heights around the camera, each swept once from the sun's
//! side. Moving the sun repeats only the sweep. The shadows of clouds go into the same maps.

use super::{draw_data::SunlightTexels, upload::Uploader, uploaded::Uploaded};
use bevy::prelude::Component;
use glam::{DVec2, Vec3, Vec3Swizzles};
use rayon::prelude::*;
use std::sync::Arc;
use timberline_core::{
    colour::byte,
    math::{ease, extremes, larger, lerp},
};
use timberline_terrain::{
    Terrain,
    area::{Area, SamplePoints, axis},
};
use timberline_world::{World, clouds::Clouds};

/// The side of each map in the quick pass after an edit.
pub const COARSE_SIDE: usize = 60;

#[derive(PartialEq)]
pub struct HeightMap {
    pub area: Area,
    /// The lowest and the highest height.
    pub range: (f32, f32),
    side: usize,
    /// At the texels' centres.
    pub(super) heights: Vec<f32>,
}

/// The maps' widths for a render distance. Each is good for three eighths of its width around the camera.
fn widths(range: f64) -> [f64; 3] {
    let nearest = 2600.0;
    let widest = (range * 2.7).max(12_000.0);
    [nearest, (nearest * widest).sqrt(), widest]
}

fn sampled(terrain: &Terrain, xs: &[f64], zs: &[f64]) -> Vec<f32> {
    zs.par_chunks(16).map(|zs| terrain.heights(SamplePoints::Grid { xs, zs })).collect::<Vec<_>>().concat()
}

impl HeightMap {
    fn build(terrain: &Terrain, centre: DVec2, width: f64, side: usize) -> Self {
        // Whole texels, so that shadows stay put when the map moves.
        let spacing = width / side as f64;
        let area = Area::square(((centre - width / 2.0) / spacing).round() * spacing, width);
        let [xs, zs] = [area.min.x, area.min.y].map(|edge| axis(edge + spacing / 2.0, spacing, side));
        let heights = sampled(terrain, &xs, &zs);
        Self { area, range: extremes(&heights), side, heights }
    }

    /// The same, with the land in `changed` sampled again.
    fn patched(&self, terrain: &Terrain, changed: Area) -> Self {
        let spacing = self.area.size().x / self.side as f64;
        let [xs, zs] = [self.area.min.x, self.area.min.y].map(|edge| axis(edge + spacing / 2.0, spacing, self.side));
        let within =
            |axis: &[f64], low, high| axis.partition_point(|&at| at < low)..axis.partition_point(|&at| at <= high);
        let columns = within(&xs, changed.min.x, changed.max.x);
        let rows = within(&zs, changed.min.y, changed.max.y);
        let mut heights = self.heights.clone();
        if !columns.is_empty() {
            let fresh = sampled(terrain, &xs[columns.clone()], &zs[rows.clone()]);
            for (row, fresh) in rows.zip(fresh.chunks(columns.len())) {
                heights[row * self.side..][columns.clone()].copy_from_slice(fresh);
            }
        }
        Self { range: extremes(&heights), heights, ..*self }
    }

    fn serves(&self, centre: DVec2, width: f64, side: usize) -> bool {
        self.side == side
            && (self.area.size().x - width).abs() < 1.0
            && (self.area.centre() - centre).abs().max_element() < width / 9.0
    }

    /// The height below which each texel is in shadow. `outer` gives that for places off this map.
    fn sweep(&self, sun: Vec3, outer: impl Fn(DVec2) -> f32) -> Vec<f32> {
        let side = self.side;
        let spacing = self.area.size().x / self.side as f64;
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
        // The line nearer the sun, with one more texel at each end.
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
                next[texel + 1] = larger(shadows[index], self.heights[index]);
            }
            next[0] = beyond(line as f64, -1.0);
            next[side + 1] = beyond(line as f64, side as f64);
            std::mem::swap(&mut blockers, &mut next);
        }
        shadows
    }
}

#[derive(Component, Clone, PartialEq)]
pub struct Sunlight {
    /// From the nearest to the widest.
    pub maps: [Arc<HeightMap>; 3],
    /// A layer per map: how much of the sun each texel sees, and for reflections, the root of its height above
    /// `base` in 60ths.
    pub texture: Uploaded<SunlightTexels>,
    /// The sea's level, or the lowest land if that is higher.
    pub base: f32,
    /// The land here has changed since the maps were sampled.
    pub outdated: Area,
}

/// What the maps should be like.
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
    /// The direction toward the sun.
    sun: Vec3,
    sea_level: f32,
    /// The clouds, if they cast shadows.
    clouds: Option<Clouds>,
}

impl Lighting {
    pub fn of(world: &World) -> Self {
        let clouds = Some(Clouds::of(world)).filter(Clouds::cast_shadows);
        Self { sun: world.sun.direction(), sea_level: world.sea.surface(), clouds }
    }
}

impl SunlightPlan {
    /// For maps of `side` texels that serve `range` metres around `centre`.
    pub fn new(world: &World, centre: DVec2, range: f64, side: usize) -> Self {
        Self { centre, range, side, lighting: Lighting::of(world) }
    }
}

impl Sunlight {
    pub fn covers(&self, plan: &SunlightPlan) -> bool {
        self.outdated.is_nowhere()
            && self.maps.iter().zip(widths(plan.range)).all(|(map, width)| map.serves(plan.centre, width, plan.side))
    }

    /// Keeps each map of `old`, which must be of the same land but where it is outdated, that still serves.
    pub fn build(uploader: &Uploader, terrain: &Terrain, plan: &SunlightPlan, old: Option<&Self>) -> Self {
        let maps = std::array::from_fn(|index| {
            let width = widths(plan.range)[index];
            match old.filter(|old| old.maps[index].serves(plan.centre, width, plan.side)) {
                Some(old) if old.outdated.is_nowhere() => old.maps[index].clone(),
                Some(old) => Arc::new(old.maps[index].patched(terrain, old.outdated)),
                None => Arc::new(HeightMap::build(terrain, plan.centre, width, plan.side)),
            }
        });
        Self::lit(uploader, maps, plan)
    }

    pub fn lit(uploader: &Uploader, maps: [Arc<HeightMap>; 3], plan: &SunlightPlan) -> Self {
        let Lighting { sun, sea_level, clouds } = plan.lighting;
        let side = maps[0].side;
        let base = larger(sea_level, maps[2].range.0);
        let mut texels = vec![[0_u8; 2]; 3 * side * side];
        let mut outer = None::<(&HeightMap, Vec<f32>)>;
        for (map, layer) in maps.iter().zip(texels.chunks_mut(side * side)).rev() {
            let shadows = map.sweep(sun, |point| {
                outer.as_ref().map_or(-1e6, |(outer, shadows)| {
                    let texel = ((point - outer.area.min) / outer.area.size() * side as f64)
                        .as_uvec2()
                        .min(glam::UVec2::splat(side as u32 - 1));
                    shadows[texel.y as usize * side + texel.x as usize]
                })
            });
            let per_penumbra = 1.0 / (map.area.size().x as f32 / side as f32 * 0.5 + 9.0);
            for (index, ((texel, shadow), &height)) in layer.iter_mut().zip(&shadows).zip(&map.heights).enumerate() {
                let place = (DVec2::new((index % side) as f64, (index / side) as f64) + 0.5) / side as f64;
                let light = ease(1.0 + (larger(height, sea_level) - shadow) * per_penumbra)
                    * clouds.map_or(1.0, |clouds| clouds.light_at(map.area.min + place * map.area.size(), sun));
                *texel = [byte(light), byte(larger(height - base, 0.0).sqrt() / 60.0)];
            }
            outer = Some((map, shadows));
        }
        Self { maps, texture: uploader.upload(SunlightTexels { side, texels }), base, outdated: Area::NOWHERE }
    }
}
