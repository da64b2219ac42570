//! Finds the mouth of a cave to look into.

use crate::{Landscape, eye::lifted, scenery::View};
use glam::{DVec2, DVec3, IVec2};
use timberline_core::{Error, Result, hash};
use timberline_terrain::{
    area::axis,
    solid::volume::{Levels, SampledVolume},
};

/// The land is searched in squares of this many columns a side, out to this many metres.
const COLUMNS: i32 = 96;
const REACH: f64 = 3000.0;

/// The lattice has this many steps across a usual passage.
const STEPS_ACROSS: f32 = 3.0;

// These are in steps of the lattice.
/// A mouth has a passage this long behind it, and open air this far before it, where the camera goes.
const BEHIND: i32 = 7;
const BEFORE: i32 = 6;
/// A mouth that is nearer than this is the one that the camera is at already.
const NEAREST: f64 = 16.0;

/// A view into a mouth near `from`. Asked again from there, it gives another.
pub fn find_cave(landscape: &Landscape, from: DVec2) -> Result<View> {
    let step = f64::from(landscape.world.caves.width / STEPS_ACROSS);
    // Squares overlap, so that each mouth lies whole in one of them.
    let stride = step * f64::from(COLUMNS - BEHIND - BEFORE - 1);
    let rings = (REACH / stride).ceil() as i32;
    let mut squares: Vec<_> = (-rings..=rings).flat_map(|z| (-rings..=rings).map(move |x| IVec2::new(x, z))).collect();
    squares.sort_by_key(|square| square.length_squared());
    let luck = hash::mix(hash::cell(0, from.x as i32 as u32, from.y as i32 as u32)) as usize;
    let found = squares.into_iter().find_map(|square| {
        let mut mouths = mouths(landscape, from + (square.as_dvec2() - 0.5) * stride, step);
        mouths.retain(|[_, mouth]| from.distance(DVec2::new(mouth.x, mouth.z)) > NEAREST * step);
        (!mouths.is_empty()).then(|| mouths[luck % mouths.len()])
    });
    let none = || format!("no cave opens within {} km; lower the mouth slope, or raise the amount", REACH / 1000.0);
    let [camera, mouth] = found.ok_or_else(|| Error::Failed(none()))?;
    Ok(View::new(lifted(landscape, camera), mouth))
}

/// In the square whose north-west column lies at `first`: a place before each mouth, and the mouth.
fn mouths(landscape: &Landscape, first: DVec2, step: f64) -> Vec<[DVec3; 2]> {
    let [xs, zs] = [first.x, first.y].map(|first| axis(first, step, COLUMNS as usize));
    let levels = Levels::uneven(step as f32);
    let sample = |solid| SampledVolume::new(solid, &landscape.terrain, [&xs, &zs], levels, levels.step);
    let Some(volume) = landscape.solid.as_ref().and_then(sample) else { return Vec::new() };
    let index = |column: IVec2| {
        (column.min_element() >= 0 && column.max_element() < COLUMNS)
            .then_some((column.y * COLUMNS + column.x) as usize)
    };
    // None in rock, and beyond the square.
    let is_open = |column: IVec2, y: f32| {
        volume.rooms(index(column)?).find(|room| (room.floor..room.ceiling).contains(&y)).map(|room| room.is_open())
    };
    let mut mouths = Vec::new();
    for number in 0..COLUMNS * COLUMNS {
        let column = IVec2::new(number % COLUMNS, number / COLUMNS);
        for room in volume.rooms(number as usize).filter(|room| !room.is_open()) {
            let y = room.floor.midpoint(room.ceiling);
            for outward in (0..9).map(|way| IVec2::new(way % 3, way / 3) - 1) {
                if (1..=BEFORE).all(|steps| is_open(column + outward * steps, y) == Some(true))
                    && (1..=BEHIND).all(|steps| is_open(column - outward * steps, y) == Some(false))
                {
                    let place = |column: IVec2| first + column.as_dvec2() * step;
                    let ends = [column + outward * BEFORE, column].map(place);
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
