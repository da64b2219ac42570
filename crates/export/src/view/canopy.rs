//! Paints the forest's canopy onto the ground of a view, beyond the distance at which single trees end.

use super::mesh::TILE_SAMPLES;
use crate::{camera::ExportCamera, ground_shader::GroundTexel, impostors::ImpostorSheet, plan::Plan};
use glam::Vec3;
use timberline_core::{hash, math::ease, portable::Portable};
use timberline_terrain::{area::SamplePoints, heightfield::Heightfield, masks::on_terrain::TerrainChannels};
use timberline_world::forest::distribution::GrowthSite;

/// The forest is evaluated at every so many samples, and interpolated between them.
const STRIDE: usize = 4;

/// Crowns shade each other, so a wood has only `BRIGHTNESS` times the colour of its leaves. That factor varies by
/// `MOTTLING` from crown to crown.
const BRIGHTNESS: f32 = 0.76;
const MOTTLING: f32 = 0.26;

pub struct FarCanopy<'a> {
    plan: &'a Plan,
    camera: &'a ExportCamera,
    /// The LOD distance at which the last trees end, in metres.
    range: f32,
    /// Each species' sRGB colour from afar.
    colours: Vec<Vec3>,
    /// The crowns' area per area of ground in a full wood.
    crown_cover: f32,
}

impl<'a> FarCanopy<'a> {
    pub fn new(plan: &'a Plan, camera: &'a ExportCamera, impostors: &[ImpostorSheet], range: f64) -> Self {
        let models = &plan.landscape.model_registry.all;
        let total: f32 = models.iter().map(|registered| registered.weight).sum();
        let shade = models
            .iter()
            .zip(impostors)
            .map(|(registered, far)| far.shade_area * registered.mean_area_scale * registered.weight);
        let crown_cover = shade.sum::<f32>() / total.max(1e-6) / plan.landscape.world.forest.cell_size.powi(2);
        Self {
            plan,
            camera,
            range: range as f32,
            colours: impostors.iter().map(|far| far.colour).collect(),
            crown_cover,
        }
    }

    /// The canopy's opacity at a texel, from 0 among single trees to 1 beyond them.
    fn distant(&self, texel: &GroundTexel) -> f32 {
        let position = texel.position + self.plan.origin_point();
        ease(self.camera.lod_distance(position, 0.0) as f32 / self.range * 2.2 - 1.1)
    }

    /// Blends the canopy over `texels`, which are the samples of one whole tile.
    pub fn paint_over(&self, field: &Heightfield, texels: &mut [GroundTexel]) {
        let side = TILE_SAMPLES.div_ceil(STRIDE);
        let coarse = || (0..side * side).map(|index| (index / side * TILE_SAMPLES + index % side) * STRIDE);
        let distant: Vec<_> = coarse().map(|index| self.distant(&texels[index])).collect();
        if !self.plan.has_trees() || distant.iter().all(|&share| share == 0.0) {
            return;
        }
        let [xs, zs] = [&field.xs, &field.zs].map(|line| line.iter().copied().step_by(STRIDE).collect::<Vec<_>>());
        let grounds: Vec<_> = coarse().map(|index| GrowthSite::of(field, index)).collect();
        let landscape = &self.plan.landscape;
        let canopy = landscape.forest_placer.canopy(
            &landscape.terrain,
            &TerrainChannels::at_points(&landscape.terrain, SamplePoints::Grid { xs: &xs, zs: &zs }),
            &grounds,
            &self.colours,
        );
        let crown_width = f64::from(landscape.world.forest.cell_size.max(field.spacing));
        for (index, texel) in texels.iter_mut().enumerate() {
            let [column, row] = [index % TILE_SAMPLES, index / TILE_SAMPLES];
            let [s, t] = [column, row].map(|sample| (sample % STRIDE) as f32 / STRIDE as f32);
            let at = |east: usize, south: usize| {
                (row / STRIDE + south).min(side - 1) * side + (column / STRIDE + east).min(side - 1)
            };
            let trees = canopy[at(0, 0)].lerp(canopy[at(1, 0)], s).lerp(canopy[at(0, 1)].lerp(canopy[at(1, 1)], s), t);
            if trees.w > 0.004 {
                let [x, z] =
                    [field.xs[column], field.zs[row]].map(|position| (position / crown_width).floor() as i32 as u32);
                let noise = hash::mix(hash::cell(0, x, z));
                let crowns = 1.0 - (-1.3 * trees.w * self.crown_cover).portable_exp();
                let gaps = 0.5 * hash::signed(noise) * (1.0 - crowns) * (8.0 * crowns).min(1.0);
                let colour = trees.truncate() / trees.w * (BRIGHTNESS + MOTTLING * hash::signed(noise << 12));
                texel.cover(colour, distant[at(0, 0)] * ease(1.9 * crowns + gaps - 0.1));
            }
        }
    }
}
