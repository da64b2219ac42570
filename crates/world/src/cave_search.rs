//! Finds the mouth of a cave, and a view that looks into it.

use crate::{Landscape, camera::lift_above_ground, scenery::View};
use glam::{DVec2, DVec3, IVec2};
use timberline_core::{Error, Result, hash};
use timberline_terrain::{
    area::axis,
    solid::volume::{Levels, SampledVolume},
};

/// The land is searched one square at a time. Each square has this many lattice columns along a side.
const SQUARE_COLUMNS: i32 = 96;
/// How far the search goes from its start, in metres.
const SEARCH_RADIUS: f64 = 3000.0;

/// The number of lattice steps across a passage of the usual width.
const STEPS_PER_PASSAGE_WIDTH: f32 = 3.0;

/// A cave mouth must have a passage behind it that is this many lattice steps long.
const PASSAGE_STEPS: i32 = 7;
/// A cave mouth must have this many lattice steps of open air in front of it. The camera goes at their far end.
const OPEN_AIR_STEPS: i32 = 6;
/// A mouth within this many lattice steps is skipped, because the camera is already looking at it.
const MIN_DISTANCE_STEPS: f64 = 16.0;

/// Returns a view into a cave mouth near `from`. Calling it again from that view finds a different mouth.
pub fn find_cave(landscape: &Landscape, from: DVec2) -> Result<View> {
    let step = f64::from(landscape.world.caves.width / STEPS_PER_PASSAGE_WIDTH);
    // Squares overlap, so that each mouth lies whole in one of them.
    let stride = step * f64::from(SQUARE_COLUMNS - PASSAGE_STEPS - OPEN_AIR_STEPS - 1);
    let rings = (SEARCH_RADIUS / stride).ceil() as i32;
    let mut squares: Vec<_> = (-rings..=rings).flat_map(|z| (-rings..=rings).map(move |x| IVec2::new(x, z))).collect();
    squares.sort_by_key(|square| square.length_squared());
    let choice = hash::mix(hash::cell(0, from.x as i32 as u32, from.y as i32 as u32)) as usize;
    let found = squares.into_iter().find_map(|square| {
        let mut mouths = mouths_in_square(landscape, from + (square.as_dvec2() - 0.5) * stride, step);
        mouths.retain(|[_, mouth]| from.distance(DVec2::new(mouth.x, mouth.z)) > MIN_DISTANCE_STEPS * step);
        (!mouths.is_empty()).then(|| mouths[choice % mouths.len()])
    });
    let not_found =
        || format!("no cave opens within {} km; lower the mouth slope, or raise the amount", SEARCH_RADIUS / 1000.0);
    let [camera, mouth] = found.ok_or_else(|| Error::Failed(not_found()))?;
    Ok(View::new(lift_above_ground(landscape, camera), mouth))
}

/// The cave mouths in the square whose north-west column lies at `first`, each as a camera position and the mouth's
/// position. `step` is the lattice spacing in metres.
fn mouths_in_square(landscape: &Landscape, first: DVec2, step: f64) -> Vec<[DVec3; 2]> {
    let [xs, zs] = [first.x, first.y].map(|first| axis(first, step, SQUARE_COLUMNS as usize));
    let levels = Levels::off_round_heights(step as f32);
    let sample = |solid| SampledVolume::new(solid, &landscape.terrain, [&xs, &zs], levels, levels.step);
    let Some(volume) = landscape.solid.as_ref().and_then(sample) else { return Vec::new() };
    let index = |column: IVec2| {
        (column.min_element() >= 0 && column.max_element() < SQUARE_COLUMNS)
            .then_some((column.y * SQUARE_COLUMNS + column.x) as usize)
    };
    // Whether the air at a point is open to the sky. It is `None` inside rock and outside the square.
    let is_open = |column: IVec2, y: f32| {
        volume.air_spans(index(column)?).find(|span| (span.floor..span.ceiling).contains(&y)).map(|span| span.is_open())
    };
    let mut mouths = Vec::new();
    for column_index in 0..SQUARE_COLUMNS * SQUARE_COLUMNS {
        let column = IVec2::new(column_index % SQUARE_COLUMNS, column_index / SQUARE_COLUMNS);
        for span in volume.air_spans(column_index as usize).filter(|span| !span.is_open()) {
            let y = span.floor.midpoint(span.ceiling);
            for outward in (0..9).map(|direction| IVec2::new(direction % 3, direction / 3) - 1) {
                if (1..=OPEN_AIR_STEPS).all(|steps| is_open(column + outward * steps, y) == Some(true))
                    && (1..=PASSAGE_STEPS).all(|steps| is_open(column - outward * steps, y) == Some(false))
                {
                    let position = |column: IVec2| first + column.as_dvec2() * step;
                    let ends = [column + outward * OPEN_AIR_STEPS, column].map(position);
                    mouths.push(ends.map(|end| DVec3::new(end.x, y.into(), end.y)));
                }
            }
        }
    }
    mouths
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::World;

    fn with_caves(preset: &str) -> Landscape {
        let mut world = World::preset(preset).unwrap();
        world.caves.enabled = true;
        Landscape::new(&world).unwrap()
    }

    #[test]
    fn it_looks_from_the_open_air_into_one_cave_after_another() {
        for preset in ["caves", "canyon", "alpine"] {
            let landscape = with_caves(preset);
            let mut from = DVec2::ZERO;
            for _ in 0..3 {
                let view = find_cave(&landscape, from).unwrap();
                let [camera, mouth] = [view.camera, view.look_at].map(DVec3::from);
                let inside = mouth.move_towards(camera, -12.0);
                assert!(![camera, inside].iter().any(|at| landscape.is_solid(at.x, at.y as f32, at.z)), "{preset}");
                assert!(f64::from(landscape.height_at(inside.x, inside.z)) > inside.y, "{preset}");
                assert!(from.distance(DVec2::new(mouth.x, mouth.z)) > 60.0);
                from = DVec2::new(camera.x, camera.z);
            }
        }
    }

    #[test]
    fn level_land_has_no_mouth_and_the_error_gives_the_way_out() {
        assert!(find_cave(&with_caves("flat"), DVec2::ZERO).unwrap_err().to_string().contains("lower the mouth slope"));
    }
}
