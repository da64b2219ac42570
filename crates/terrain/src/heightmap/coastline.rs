//! Turns a picture of land and sea into ground that rises with its distance from the coast.

use super::repair::box_blur;
use glam::I16Vec2;
use timberline_core::math::{lerp, saturate};

/// The ground reaches its full height at this share of the greatest distance from the coast.
const FULL_HEIGHT_SHARE: f32 = 0.7;
/// The slope at the shore, as a share of the mean slope up to there.
const SHORE_SLOPE: f32 = 0.6;

/// The radius of the blur that hides the picture's pixels along the coast.
const COAST_BLUR: usize = 2;
/// The radius of the blur that rounds the crease midway between two coasts, as a share of the distance to full height.
const INLAND_BLUR: f32 = 0.2;

/// The offset of a pixel for which no coast has been found yet. Distances are not told apart beyond it.
const FAR: I16Vec2 = I16Vec2::splat(16_000);

/// Samples from 0 to 1 that are a half on the coast. Returns `None` if the picture has no coast.
pub fn profile(levels: &[f32], size: [usize; 2]) -> Option<Vec<f32>> {
    let is_land = land(levels, size);
    if !is_land.contains(&true) || !is_land.contains(&false) {
        return None;
    }
    let mut exact = signed_distances(&is_land, size[0]);
    let reach = (FULL_HEIGHT_SHARE * exact.iter().copied().fold(0.0, f32::max)).max(1.0);
    smooth(&mut exact, size, COAST_BLUR);
    let mut rounded = exact.clone();
    smooth(&mut rounded, size, (INLAND_BLUR * reach) as usize);
    for (sample, rounded) in exact.iter_mut().zip(rounded) {
        let near = sample.abs() / reach;
        // The shore keeps its exact distance, and the rounded one takes over by halfway to full height.
        let blended = lerp(near, rounded * sample.signum() / reach, saturate(2.0 * near));
        // The floor keeps the blur from sinking a narrow spit, or from filling a narrow bay.
        let along = blended.max(0.5 * near).min(1.0);
        // This cubic starts at the shore's slope, and ends level at 1.
        let rise = along * (SHORE_SLOPE + along * (3.0 - 2.0 * SHORE_SLOPE + along * (SHORE_SLOPE - 2.0)));
        *sample = 0.5 + 0.5 * rise * sample.signum();
    }
    Some(exact)
}

/// Which pixels are land. The sea is what most of the border has: black, white, or nothing where that is transparent.
fn land(levels: &[f32], [columns, rows]: [usize; 2]) -> Vec<bool> {
    let border = || {
        let north_and_south = (0..columns).flat_map(|column| [column, (rows - 1) * columns + column]);
        north_and_south.chain((0..rows).flat_map(|row| [row * columns, (row + 1) * columns - 1]))
    };
    let is_most_of_border =
        |test: &dyn Fn(f32) -> bool| border().filter(|&at| test(levels[at])).count() > columns + rows;
    if is_most_of_border(&f32::is_nan) {
        return levels.iter().map(|level| !level.is_nan()).collect();
    }
    let [darkest, lightest] = [f32::min, f32::max].map(|pick| levels.iter().copied().fold(f32::NAN, pick));
    let grey = (darkest + lightest) / 2.0;
    let is_sea_white = is_most_of_border(&|level| level > grey);
    levels.iter().map(|&level| if is_sea_white { level < grey } else { level > grey }).collect()
}

/// Each pixel's distance to the coast in pixels, which is negative at sea. Two sweeps hand on the offset to the nearest
/// coast, after Per-Erik Danielsson's Euclidean distance mapping.
fn signed_distances(is_land: &[bool], columns: usize) -> Vec<f32> {
    let rows = is_land.len() / columns;
    let squared = |offset: I16Vec2| offset.as_ivec2().length_squared();
    let mut offsets = vec![FAR; is_land.len()];
    let mut look = |column: usize, row: usize, step: I16Vec2| {
        let [other_column, other_row] =
            [column.wrapping_add_signed(step.x.into()), row.wrapping_add_signed(step.y.into())];
        if other_column < columns && other_row < rows {
            let [own, other] = [row * columns + column, other_row * columns + other_column];
            let offset = if is_land[own] == is_land[other] { offsets[other] + step } else { step };
            if offsets[other] != FAR || offset == step {
                offsets[own] = std::cmp::min_by_key(offsets[own], offset, |&offset| squared(offset));
            }
        }
    };
    for (row, behind) in (0..rows).map(|row| (row, -1)).chain((0..rows).rev().map(|row| (row, 1))) {
        for column in 0..columns {
            for step in [(-1, 0), (-1, behind), (0, behind), (1, behind)] {
                look(column, row, step.into());
            }
        }
        (0..columns).rev().for_each(|column| look(column, row, I16Vec2::X));
    }
    // The coast lies halfway between a pixel of land and one of sea.
    let distance = |(offset, &is_land)| ((squared(offset) as f32).sqrt() - 0.5) * if is_land { 1.0 } else { -1.0 };
    offsets.into_iter().zip(is_land).map(distance).collect()
}

fn smooth(samples: &mut [f32], [columns, _]: [usize; 2], radius: usize) {
    for _ in 0..2 {
        box_blur(samples, columns, radius);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [usize; 2] = [90, 70];

    fn from_centre(index: usize) -> f32 {
        glam::vec2((index % SIZE[0]) as f32 - 50.0, (index / SIZE[0]) as f32 - 33.0).length()
    }

    fn disc(land: f32, sea: f32) -> Vec<f32> {
        (0..SIZE[0] * SIZE[1]).map(|index| if from_centre(index) < 25.0 { land } else { sea }).collect()
    }

    #[test]
    fn distances_are_those_of_a_circle() {
        let distances = signed_distances(&land(&disc(255.0, 0.0), SIZE), SIZE[0]);
        for (index, distance) in distances.into_iter().enumerate() {
            assert!((distance - (25.0 - from_centre(index))).abs() < 1.0, "{distance} at {index}");
        }
    }

    #[test]
    fn the_sea_is_what_the_border_has_and_the_coast_stays_where_it_was_drawn() {
        let samples = profile(&disc(255.0, 0.0), SIZE).unwrap();
        for (index, &sample) in samples.iter().enumerate().filter(|(index, _)| (from_centre(*index) - 25.0).abs() > 0.7)
        {
            assert_eq!(sample > 0.5, from_centre(index) < 25.0);
        }
        assert_eq!(profile(&disc(0.0, 255.0), SIZE).unwrap(), samples);
        assert_eq!(profile(&disc(0.0, f32::NAN), SIZE).unwrap(), samples);
        assert_eq!(profile(&disc(9.0, 9.0), SIZE), None);
    }
}
