//! Samples a heightmap that is positioned, scaled and rotated in the world, and the land that surrounds it.

use super::{
    detail::{FineRelief, LocalShape},
    edge_land::EdgeLand,
    elevation_file::ElevationFile,
    settings::{Image, Surroundings},
};
use crate::{
    area::{Area, BATCH_SIZE},
    noise::Noise,
};
use glam::{DMat2, DVec2, Vec2};
use std::sync::Arc;
use timberline_core::{
    Result, hash,
    math::{ease, lerp},
    simd::Simd,
};

/// The surrounding plain lies at this quantile of the heights along the heightmap's edge.
const PLAIN_QUANTILE: f32 = 0.1;

/// Similar surroundings keep this share of the heightmap's relief.
const SIMILAR_RELIEF: f32 = 0.7;
/// How far the surroundings are warped, as a share of the heightmap's size. The warp hides that they are mirrored.
const WARP_STRENGTH: f64 = 0.14;
/// The wavelength of that warp, as a share of the heightmap's size.
const WARP_SIZE: f64 = 0.55;

/// The distance over which convexity is measured, in samples.
const CONVEXITY_REACH: f64 = 2.5;

/// A heightmap with its position in the world.
#[derive(Clone)]
pub struct PlacedHeightmap {
    grid: Arc<ElevationFile>,
    image: Arc<Image>,
    /// The world directions of the next column and of the next row.
    axes: DMat2,
    /// The distance between columns and between rows, in metres.
    spacing: DVec2,
    /// The indices of the last column and the last row.
    last: DVec2,
    /// The height of the surrounding plain, from 0 to 1 like the samples.
    plain: f32,
    edge_land: EdgeLand,
    warps: [Noise; 2],
    detail: Option<FineRelief>,
}

/// Where and how a point of the world reads the heightmap.
struct Lookup {
    /// The fractional column and row.
    texel: DVec2,
    /// -1 along an axis that is mirrored, and otherwise 1.
    mirrored: Vec2,
    /// The share of the heightmap's relief that the point keeps.
    relief: f32,
    /// The sample at the nearest point of the edge, and the share of any higher relief that is removed to keep the sea
    /// open. It is `None` where nothing is removed.
    open_sea: Option<(f32, f32)>,
    /// The layer's weight, which fades to 0 outside a heightmap that blends into the earlier layers.
    weight: f32,
}

impl PlacedHeightmap {
    pub fn new(image: &Image, seed: u32) -> Result<Self> {
        let grid = image.read()?;
        let spacing = image.spacing(grid.size);
        let edge = grid.sorted_edge_samples();
        let warp_size = WARP_SIZE * image.extent(grid.size).min_element();
        Ok(Self {
            axes: image.axes(),
            spacing,
            last: grid.size.map(|count| (count - 1) as f64).into(),
            plain: edge[(PLAIN_QUANTILE * edge.len() as f32) as usize],
            edge_land: EdgeLand::new(&grid, image),
            warps: ["bend x", "bend z"].map(|name| Noise::perlin(warp_size, hash::purpose(seed, name))),
            detail: FineRelief::new(image.detail, spacing.max_element() as f32, seed),
            image: Arc::new(image.clone()),
            grid,
        })
    }

    pub fn remove_detail(&mut self) {
        self.detail = None;
    }

    pub fn footprint(&self) -> Area {
        self.image.footprint(self.grid.size)
    }

    /// The distance between samples in metres, along the coarser axis.
    pub fn spacing(&self) -> f64 {
        self.spacing.max_element()
    }

    /// Adds the heightmap's height to `values`, and fades `weights` outside it. With detail, it also writes the ridge
    /// map.
    pub fn sample(
        &self,
        simd: Simd,
        [xs, zs]: [&[f64]; 2],
        values: &mut [f32],
        weights: &mut [f32],
        ridges: &mut [f32],
    ) {
        let Image { low, high, surroundings, .. } = *self.image;
        let mut warps = [[0.0; BATCH_SIZE]; 2];
        if surroundings == Surroundings::Similar {
            for (noise, warps) in self.warps.iter().zip(&mut warps) {
                noise.sample(simd, xs, zs, &mut warps[..xs.len()]);
            }
        }
        let local_shapes = &mut [LocalShape::default(); BATCH_SIZE][..xs.len()];
        for (i, (value, weight)) in values.iter_mut().zip(weights).enumerate() {
            let lookup = self.look_up(DVec2::new(xs[i], zs[i]), DVec2::new(warps[0][i].into(), warps[1][i].into()));
            *weight *= lookup.weight;
            if *weight <= 0.0 {
                continue;
            }
            let patch = self.patch(lookup.texel);
            let sampled = patch.value().clamp(0.0, 1.0);
            let mut level = if lookup.relief == 1.0 { sampled } else { lerp(self.plain, sampled, lookup.relief) };
            if let Some((edge, share)) = lookup.open_sea {
                level -= share * (sampled - edge).max(0.0);
            }
            *value += low + (high - low) * level;
            if self.detail.is_some() {
                local_shapes[i] = self.local_shape(&lookup, &patch);
            }
        }
        if let Some(detail) = &self.detail {
            detail.add(simd, [xs, zs], local_shapes, values, ridges);
        }
    }

    fn look_up(&self, position: DVec2, warp: DVec2) -> Lookup {
        let texel = self.axes.transpose() * (position - self.image.centre()) / self.spacing + self.last / 2.0;
        let nearest = texel.clamp(DVec2::ZERO, self.last);
        let mut lookup = Lookup { texel: nearest, mirrored: Vec2::ONE, relief: 1.0, open_sea: None, weight: 1.0 };
        if texel == nearest {
            return lookup;
        }
        let outside = ((texel - nearest) * DVec2::new(1.0, self.image.aspect)).length() * self.spacing.x;
        let nearness = ease(1.0 - outside as f32 / self.image.soft_edge.max(0.01));
        if self.image.surroundings == Surroundings::Layers {
            lookup.weight = nearness;
            return lookup;
        }
        let size = (self.last * self.spacing).min_element();
        let warped = texel + warp * WARP_STRENGTH * size * outside / (outside + WARP_SIZE * size / 2.0) / self.spacing;
        let folded = warped.rem_euclid(2.0 * self.last) - self.last;
        lookup.texel = self.last - folded.abs();
        lookup.mirrored = -folded.signum().as_vec2();
        let far_relief = match self.image.surroundings {
            Surroundings::Similar => SIMILAR_RELIEF * self.edge_land.share_at(warped / self.last),
            _ => 0.0,
        };
        lookup.relief = lerp(far_relief, 1.0, nearness);
        if self.image.open_sea && nearness > 0.0 {
            let sea = 1.0 - self.edge_land.share_at(nearest / self.last);
            lookup.open_sea = (sea > 0.0).then(|| (self.grid.bilinear(nearest), sea * nearness));
        }
        lookup
    }

    fn patch(&self, texel: DVec2) -> SplinePatch {
        let around =
            |at: f64, count: usize| [0, 1, 2, 3].map(|step| (at as usize + step).saturating_sub(1).min(count - 1));
        let columns = around(texel.x, self.grid.size[0]);
        let samples = around(texel.y, self.grid.size[1]).map(|row| columns.map(|column| self.grid.at(column, row)));
        SplinePatch { samples, within: texel.fract().as_vec2() }
    }

    fn local_shape(&self, lookup: &Lookup, patch: &SplinePatch) -> LocalShape {
        let relief = lookup.relief - lookup.open_sea.map_or(0.0, |(_, share)| share);
        let rise = (self.image.high - self.image.low) * relief;
        let slope = (patch.gradient() * lookup.mirrored * rise).as_dvec2() / self.spacing;
        let reach = CONVEXITY_REACH * self.spacing();
        let beside = |direction: DVec2| self.grid.bilinear(lookup.texel + direction * reach / self.spacing);
        let around: f32 = DVec2::AXES.into_iter().map(|direction| beside(direction) + beside(-direction)).sum();
        let convexity = (patch.value() - around / 4.0) * rise / reach as f32;
        LocalShape { slope: (self.axes * slope).as_vec2().into(), convexity }
    }

    /// The lowest and the highest height that sampling can give, in metres.
    pub fn bounds(&self) -> (f32, f32) {
        let Image { low, high, .. } = *self.image;
        let reach = self.detail.as_ref().map_or(0.0, FineRelief::reach);
        (low.min(high) - reach, low.max(high) + reach)
    }
}

/// The sixteen samples around a point. A Catmull-Rom spline passes through them, with no creases between.
struct SplinePatch {
    samples: [[f32; 4]; 4],
    /// The point's position in the middle cell, from 0 to 1.
    within: Vec2,
}

impl SplinePatch {
    fn value(&self) -> f32 {
        catmull_rom(self.samples.map(|row| catmull_rom(row, self.within.x)), self.within.y)
    }

    /// The change from one column to the next, and from one row to the next.
    fn gradient(&self) -> Vec2 {
        let across = catmull_rom(self.samples.map(|row| b_spline_slope(row, self.within.x)), self.within.y);
        Vec2::new(across, b_spline_slope(self.samples.map(|row| catmull_rom(row, self.within.x)), self.within.y))
    }
}

fn catmull_rom([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

/// The slope of the smoother B-spline. The Catmull-Rom spline's own slope would reverse between two samples that were
/// rounded to whole metres.
fn b_spline_slope([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let rest = 1.0 - t;
    0.5 * (rest * rest * (b - a) + t * t * (d - c)) + (0.5 + t * rest) * (c - b)
}
