//! The world from above: its colours, hill shading, woods and water.

use glam::Vec3;
use timberline_core::{bitmap::Bitmap, colour::texel, math::saturate};
use timberline_terrain::{
    area::{Area, axis},
    heightfield::Heightfield,
};
use timberline_world::Landscape;

const SIDE: usize = 256;

/// Slopes are shaded as if they were `exaggeration` times as steep.
pub fn draw(landscape: &Landscape, area: Area, exaggeration: f32) -> Bitmap {
    let spacing = area.size().x / SIDE as f64;
    let sea = &landscape.world.sea;
    let [xs, zs] = [area.min.x, area.min.y].map(|edge| axis(edge - spacing / 2.0, spacing, SIDE + 2));
    let field = Heightfield::sample(&landscape.terrain, &xs, &zs, [spacing; 2]);
    let colours = landscape.painter().colours(&field);
    let woods = landscape.forest_placer.density(&landscape.terrain, &field);
    let streams = streams(landscape, area);
    Bitmap::from_fn(SIDE, SIDE, |x, y| {
        let index = y * SIDE + x;
        // Maps are lit from the north-west, or hills look like hollows.
        let normal = (Vec3::from(field.normal(index)) / Vec3::new(1.0, exaggeration, 1.0)).normalize();
        let light = 0.5 + 0.75 * saturate(normal.dot(Vec3::new(-0.5, 0.7, -0.5)));
        let land = Vec3::from(colours[index]).lerp(Vec3::new(0.16, 0.28, 0.13), 0.8 * woods[index]) * light;
        let lake = field.runoff.get(index).filter(|runoff| runoff.is_lake()).map_or(0.0, |runoff| runoff.depth);
        let depth = lake.max(sea.surface() - field.heights[index]);
        let water = |deep: f32| sea.shallow_colour.srgb().lerp(sea.deep_colour.srgb(), saturate(deep));
        texel(
            if depth > 0.0 { water(0.5 + 0.25 * depth / sea.clarity) } else { land.lerp(water(0.2), streams[index]) },
            1.0,
        )
    })
}

/// How strongly a river shows in each texel. Most are narrower than one.
fn streams(landscape: &Landscape, area: Area) -> Vec<f32> {
    let spacing = area.size().x / SIDE as f64;
    let mut strengths = vec![0.0_f32; SIDE * SIDE];
    landscape.terrain.each_river(area, |river| {
        for pair in river.points.windows(2) {
            let steps = (2.0 * pair[0].position.distance(pair[1].position) / spacing).ceil();
            let along = (0..steps as u32).map(|step| pair[0].position.lerp(pair[1].position, f64::from(step) / steps));
            for texel in
                along.filter(|&point| area.holds(point)).map(|point| ((point - area.min) / spacing).as_usizevec2())
            {
                let strength = &mut strengths[texel.y.min(SIDE - 1) * SIDE + texel.x.min(SIDE - 1)];
                *strength = strength.max(saturate(4.0 * pair[0].half_width / spacing as f32).sqrt());
            }
        }
    });
    strengths
}
