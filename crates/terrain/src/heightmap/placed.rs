//! A picture laid on the world.

use super::{
    detail::{FineRelief, Lie},
    edge_land::EdgeLand,
    finish::ElevationFile,
    settings::{Image, Surroundings},
};
use crate::{
    area::{Area, BATCH},
    noise::Noise,
};
use glam::{DMat2, DVec2, Vec2};
use std::sync::Arc;
use timberline_core::{
    Result, hash,
    math::{ease, lerp},
    simd::Simd,
};

/// This share of a picture's edge is lower than its surroundings' plain.
const LOW_EDGE: f32 = 0.1;

/// Similar surroundings keep this share of the picture's relief.
const SIMILAR_RELIEF: f32 = 0.7;
/// They are bent by this share of the picture's size, over the second, which hides that they are mirrored.
const BEND: f64 = 0.14;
const BEND_SIZE: f64 = 0.55;

/// Crests and creases are measured over this many samples.
const BULGE_REACH: f64 = 2.5;

#[derive(Clone)]
pub struct PlacedHeightmap {
    grid: Arc<ElevationFile>,
    image: Arc<Image>,
    axes: DMat2,
    spacing: DVec2,
    /// The last column and row.
    last: DVec2,
    /// The surroundings' plain, from 0 to 1.
    plain: f32,
    edge_land: EdgeLand,
    bends: [Noise; 2],
    detail: Option<FineRelief>,
}

/// Where a place of the world reads the picture.
struct Lookup {
    /// The column and the row.
    place: DVec2,
    /// -1 along an axis that is mirrored, and otherwise 1.
    mirrored: Vec2,
    /// The share of the picture's relief that stands there.
    relief: f32,
    weight: f32,
}

impl PlacedHeightmap {
    pub fn new(image: &Image, seed: u32) -> Result<Self> {
        let grid = image.read()?;
        let spacing = image.spacing(grid.size);
        let edge = grid.edge();
        let bend_size = BEND_SIZE * image.extent(grid.size).min_element();
        Ok(Self {
            axes: image.axes(),
            spacing,
            last: grid.size.map(|count| (count - 1) as f64).into(),
            plain: edge[(LOW_EDGE * edge.len() as f32) as usize],
            edge_land: EdgeLand::new(&grid, image),
            bends: ["bend x", "bend z"].map(|name| Noise::perlin(bend_size, hash::purpose(seed, name))),
            detail: FineRelief::new(image.detail, spacing.max_element() as f32, seed),
            image: Arc::new(image.clone()),
            grid,
        })
    }

    pub fn leave_out_detail(&mut self) {
        self.detail = None;
    }

    pub fn footprint(&self) -> Area {
        self.image.footprint(self.grid.size)
    }

    /// The distance between its samples.
    pub fn spacing(&self) -> f64 {
        self.spacing.max_element()
    }

    /// Adds the picture's height to `values`, and fades `weights` outside it. With detail it writes the ridge map.
    pub fn sample(
        &self,
        simd: Simd,
        [xs, zs]: [&[f64]; 2],
        values: &mut [f32],
        weights: &mut [f32],
        ridges: &mut [f32],
    ) {
        let Image { low, high, surroundings, .. } = *self.image;
        let mut bends = [[0.0; BATCH]; 2];
        if surroundings == Surroundings::Similar {
            for (noise, bends) in self.bends.iter().zip(&mut bends) {
                noise.sample(simd, xs, zs, &mut bends[..xs.len()]);
            }
        }
        let lies = &mut [Lie::default(); BATCH][..xs.len()];
        for (i, (value, weight)) in values.iter_mut().zip(weights).enumerate() {
            let lookup = self.look_up(DVec2::new(xs[i], zs[i]), DVec2::new(bends[0][i].into(), bends[1][i].into()));
            *weight *= lookup.weight;
            if *weight <= 0.0 {
                continue;
            }
            let patch = self.patch(lookup.place);
            let own = patch.value().clamp(0.0, 1.0);
            *value +=
                low + (high - low) * if lookup.relief == 1.0 { own } else { lerp(self.plain, own, lookup.relief) };
            if self.detail.is_some() {
                lies[i] = self.lie(&lookup, &patch);
            }
        }
        if let Some(detail) = &self.detail {
            detail.add(simd, [xs, zs], lies, values, ridges);
        }
    }

    fn look_up(&self, position: DVec2, bend: DVec2) -> Lookup {
        let place = self.axes.transpose() * (position - self.image.centre()) / self.spacing + self.last / 2.0;
        let nearest = place.clamp(DVec2::ZERO, self.last);
        let mut lookup = Lookup { place: nearest, mirrored: Vec2::ONE, relief: 1.0, weight: 1.0 };
        if place == nearest {
            return lookup;
        }
        let outside = ((place - nearest) * DVec2::new(1.0, self.image.aspect)).length() * self.spacing.x;
        let nearness = ease(1.0 - outside as f32 / self.image.soft_edge.max(0.01));
        if self.image.surroundings == Surroundings::Layers {
            lookup.weight = nearness;
            return lookup;
        }
        let size = (self.last * self.spacing).min_element();
        let bent = place + bend * BEND * size * outside / (outside + BEND_SIZE * size / 2.0) / self.spacing;
        let folded = bent.rem_euclid(2.0 * self.last) - self.last;
        lookup.place = self.last - folded.abs();
        lookup.mirrored = -folded.signum().as_vec2();
        let far_relief = match self.image.surroundings {
            Surroundings::Similar => SIMILAR_RELIEF * self.edge_land.share_at(bent / self.last),
            _ => 0.0,
        };
        lookup.relief = lerp(far_relief, 1.0, nearness);
        lookup
    }

    fn patch(&self, place: DVec2) -> SplinePatch {
        let around =
            |at: f64, count: usize| [0, 1, 2, 3].map(|step| (at as usize + step).saturating_sub(1).min(count - 1));
        let columns = around(place.x, self.grid.size[0]);
        let samples = around(place.y, self.grid.size[1]).map(|row| columns.map(|column| self.grid.at(column, row)));
        SplinePatch { samples, within: place.fract().as_vec2() }
    }

    fn lie(&self, lookup: &Lookup, patch: &SplinePatch) -> Lie {
        let rise = (self.image.high - self.image.low) * lookup.relief;
        let slope = (patch.gradient() * lookup.mirrored * rise).as_dvec2() / self.spacing;
        let reach = BULGE_REACH * self.spacing();
        let beside = |way: DVec2| self.bilinear(lookup.place + way * reach / self.spacing);
        let around: f32 = DVec2::AXES.into_iter().map(|way| beside(way) + beside(-way)).sum();
        let bulge = (patch.value() - around / 4.0) * rise / reach as f32;
        Lie { slope: (self.axes * slope).as_vec2().into(), bulge }
    }

    fn bilinear(&self, place: DVec2) -> f32 {
        let place = place.clamp(DVec2::ZERO, self.last - 1e-6);
        let [column, row] = place.to_array().map(|at| at as usize);
        let within = (place - DVec2::new(column as f64, row as f64)).as_vec2();
        let along = |row: usize| lerp(self.grid.at(column, row), self.grid.at(column + 1, row), within.x);
        lerp(along(row), along(row + 1), within.y)
    }

    pub fn bounds(&self) -> (f32, f32) {
        let Image { low, high, .. } = *self.image;
        let reach = self.detail.as_ref().map_or(0.0, FineRelief::reach);
        (low.min(high) - reach, low.max(high) + reach)
    }
}

/// The sixteen samples around a place. Catmull-Rom's spline passes through them, with no creases between.
struct SplinePatch {
    samples: [[f32; 4]; 4],
    within: Vec2,
}

impl SplinePatch {
    fn value(&self) -> f32 {
        spline(self.samples.map(|row| spline(row, self.within.x)), self.within.y)
    }

    /// The change from one column to the next, and from one row to the next.
    fn gradient(&self) -> Vec2 {
        let across = spline(self.samples.map(|row| spline_slope(row, self.within.x)), self.within.y);
        Vec2::new(across, spline_slope(self.samples.map(|row| spline(row, self.within.x)), self.within.y))
    }
}

fn spline([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
}

/// The slope of the smoother B-spline. The other's own would turn about between two samples of whole metres.
fn spline_slope([a, b, c, d]: [f32; 4], t: f32) -> f32 {
    let rest = 1.0 - t;
    0.5 * (rest * rest * (b - a) + t * t * (d - c)) + (0.5 + t * rest) * (c - b)
}
