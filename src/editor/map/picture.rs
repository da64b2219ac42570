//! Draws the world from above, with its colours, hill shading, forest and water.

use glam::Vec3;
use timberline_core::{bitmap::Bitmap, colour::pack_rgba8, math::saturate};
use timberline_terrain::{
    area::{Area, axis},
    heightfield::Heightfield,
};
use timberline_world::{Landscape, surface::painter::GroundPainter};

/// The side of the picture, in texels.
const RESOLUTION: usize = 256;

const FOREST_COLOUR: Vec3 = Vec3::new(0.16, 0.28, 0.13);

/// The light comes from the north-west, as on printed maps. From the south, hills would look like hollows.
const TOWARD_LIGHT: Vec3 = Vec3::new(-0.5, 0.7, -0.5);

/// Draws a square `area`. Slopes are shaded as if they were `exaggeration` times as steep.
pub fn draw(landscape: &Landscape, area: Area, exaggeration: f32) -> Bitmap {
    let spacing = area.size().x / RESOLUTION as f64;
    let sea = &landscape.world.sea;
    let [xs, zs] = [area.min.x, area.min.y].map(|edge| axis(edge - spacing / 2.0, spacing, RESOLUTION + 2));
    let terrain = &landscape.terrain.simplified(spacing);
    let heightfield = Heightfield::sample(terrain, &xs, &zs, [spacing; 2]);
    let colours = GroundPainter { terrain, ..landscape.painter() }.colours(&heightfield);
    let forest_density = landscape.forest_placer.density(terrain, &heightfield);
    let rivers = river_coverage(landscape, area);
    Bitmap::from_fn(RESOLUTION, RESOLUTION, |x, y| {
        let index = y * RESOLUTION + x;
        // Dividing y by the exaggeration tilts the normal as a steeper slope would.
        let normal = (Vec3::from(heightfield.normal(index)) / Vec3::new(1.0, exaggeration, 1.0)).normalize();
        let light = 0.5 + 0.75 * saturate(normal.dot(TOWARD_LIGHT));
        let land = Vec3::from(colours[index]).lerp(FOREST_COLOUR, 0.8 * forest_density[index]) * light;
        let lake = heightfield.runoff.get(index).filter(|runoff| runoff.is_lake()).map_or(0.0, |runoff| runoff.depth);
        let depth = lake.max(sea.surface() - heightfield.heights[index]);
        let water = |deep: f32| sea.shallow_colour.srgb().lerp(sea.deep_colour.srgb(), saturate(deep));
        pack_rgba8(
            if depth > 0.0 { water(0.5 + 0.25 * depth / sea.clarity) } else { land.lerp(water(0.2), rivers[index]) },
            1.0,
        )
    })
}

/// How strongly a river shows in each texel, from 0 to 1. Most rivers are narrower than a texel.
fn river_coverage(landscape: &Landscape, area: Area) -> Vec<f32> {
    let spacing = area.size().x / RESOLUTION as f64;
    let mut strengths = vec![0.0_f32; RESOLUTION * RESOLUTION];
    landscape.terrain.each_river(area, |river| {
        for pair in river.points.windows(2) {
            let steps = (2.0 * pair[0].position.distance(pair[1].position) / spacing).ceil();
            let along = (0..steps as u32).map(|step| pair[0].position.lerp(pair[1].position, f64::from(step) / steps));
            for texel in
                along.filter(|&point| area.contains(point)).map(|point| ((point - area.min) / spacing).as_usizevec2())
            {
                let strength = &mut strengths[texel.y.min(RESOLUTION - 1) * RESOLUTION + texel.x.min(RESOLUTION - 1)];
                *strength = strength.max(saturate(4.0 * pair[0].half_width / spacing as f32).sqrt());
            }
        }
    });
    strengths
}
