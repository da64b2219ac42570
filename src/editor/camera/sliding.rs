//! Camera collision in caves and under arches, where the camera slides along the rock. Only open ground lifts it.

use glam::DVec3;
use timberline_terrain::solid::volume::AirSpan;
use timberline_world::{
    World,
    camera::{CEILING_GAP, clamp_height, has_headroom},
};

/// A move is followed in steps of this many metres. A move too long for `MAX_STEPS` of those takes longer steps.
const STEP_LENGTH: f64 = 0.4;
const MAX_STEPS: f64 = 400.0;

/// The camera can move over a floor that is at least this many metres below it.
const MIN_FLOOR_CLEARANCE: f64 = 0.3;

/// The camera keeps this many metres from a wall. Any nearer, and the edge of its picture would be inside the rock.
const WALL_CLEARANCE: f64 = 0.7;

/// A step that a wall blocks is projected onto these horizontal directions, each an x and a z. The longest projection
/// that is free is taken.
const SLIDE_DIRECTIONS: [[f64; 2]; 8] =
    [[1.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 1.0], [-1.0, 2.0], [-1.0, 1.0], [-2.0, 1.0]];

/// Returns where a move from `from` toward `to` ends, and the air span there. `span_at` gives the air span that a point
/// is in, or else the next one above it.
pub fn slide(
    from: DVec3,
    to: DVec3,
    world: &World,
    span_at: impl Fn(DVec3) -> Option<AirSpan>,
) -> Option<(DVec3, AirSpan)> {
    let step_count = (from.distance(to) / STEP_LENGTH).ceil().clamp(1.0, MAX_STEPS);
    let step = (to - from) / step_count;
    let horizontal = step.with_y(0.0);
    let mut slides = SLIDE_DIRECTIONS.map(|[x, z]| horizontal.project_onto(DVec3::new(x, 0.0, z)));
    slides.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let (mut position, mut span) = (from, span_at(from)?);
    let mut is_unobstructed = span.is_open();
    for _ in 0..step_count as usize {
        let is_passable = |next: AirSpan| {
            has_headroom(next)
                && (f64::from(next.floor) < position.y - MIN_FLOOR_CLEARANCE || is_one_block_up(span, next, world))
        };
        let walls_near = |point: DVec3| {
            let sides = [DVec3::X, DVec3::NEG_X, DVec3::Z, DVec3::NEG_Z];
            let beside = sides.map(|side| span_at(point + side * WALL_CLEARANCE - DVec3::Y * f64::from(CEILING_GAP)));
            beside.into_iter().flatten().filter(|&span| !is_passable(span)).count()
        };
        let enter = |shift: DVec3| {
            let next = span_at(position + shift)?;
            let is_outside = span.is_open() && next.is_open();
            (is_outside || (is_passable(next) && walls_near(position + shift) <= walls_near(position)))
                .then_some((shift, next))
        };
        let (shift, next) =
            enter(horizontal).or_else(|| slides.into_iter().find_map(enter)).unwrap_or((DVec3::ZERO, span));
        is_unobstructed &= shift == horizontal && next.is_open();
        span = next;
        position = (position + shift).with_y(clamp_height(span, position.y + step.y, world));
    }
    Some((if is_unobstructed { to } else { position }, span))
}

/// Whether the floor of `to` is one block above that of `from`, with headroom over it. The camera climbs such a step
/// even if a block is taller than its eye height.
fn is_one_block_up(from: AirSpan, to: AirSpan, world: &World) -> bool {
    let blocks_up = ((to.floor - from.floor) / world.blocks.size).round();
    world.blocks.enabled && blocks_up == 1.0 && has_headroom(AirSpan { floor: to.floor, ..from })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cliff 50 m high east of x = 0, with a cave 6 m high and 8 m wide that goes 30 m in.
    fn span_at(point: DVec3) -> Option<AirSpan> {
        let is_in_cave = point.x < 30.0 && point.z.abs() < 4.0 && point.y < 6.0;
        Some(match point.x > 0.0 {
            true if is_in_cave => AirSpan { floor: 0.0, ceiling: 6.0 },
            true => AirSpan::open(50.0),
            false => AirSpan::open(0.0),
        })
    }

    #[test]
    fn the_camera_enters_by_the_mouth_and_no_speed_takes_it_through_rock() {
        let world = World::default();
        let slide_between = |from: [f64; 3], to: [f64; 3]| slide(from.into(), to.into(), &world, span_at).unwrap();
        let (inside, span) = slide_between([-10.0, 2.0, 0.0], [90.0, 2.0, 0.0]);
        assert!((28.8..29.3).contains(&inside.x) && inside.y == 2.0 && span.ceiling == 6.0, "{inside}");
        let (along_wall, _) = slide_between([5.0, 2.0, 0.0], [25.0, 40.0, 20.0]);
        assert!(along_wall.x > 24.9 && along_wall.y == 5.5 && (2.8..3.3).contains(&along_wall.z), "{along_wall}");
        assert_eq!(slide_between([20.0, 2.0, 0.0], [20.0, -30.0, 0.0]).0.y, 1.7);
        assert_eq!(slide_between([20.0, 60.0, 0.0], [20.0, 3.0, 0.0]).1, AirSpan::open(50.0));
        assert_eq!(slide_between([-10.0, 2.0, 9.0], [10.0, 2.0, 9.0]), ([10.0, 2.0, 9.0].into(), AirSpan::open(50.0)));
    }

    #[test]
    fn a_move_due_east_follows_a_passage_that_bears_away_to_either_side() {
        for bearing in [-1.0, -0.3, 0.3, 1.0] {
            let span_at = |point: DVec3| match (point.z - bearing * point.x).abs() < 4.0 {
                true => Some(AirSpan { floor: 0.0, ceiling: 6.0 }),
                false => Some(AirSpan::open(50.0)),
            };
            let (end, span) =
                slide([0.0, 2.0, 0.0].into(), [80.0, 2.0, 0.0].into(), &World::default(), span_at).unwrap();
            assert!(end.x > 35.0 && !span.is_open(), "{bearing}: {end}");
        }
    }

    #[test]
    fn in_a_cave_of_large_blocks_the_camera_climbs_a_stair_but_no_wall() {
        let mut world = World::default();
        world.blocks.enabled = true;
        world.blocks.size = 4.0;
        let walk = |rise: f32, ceiling: f32| {
            let span_at = |point: DVec3| match point.x > 0.0 {
                true => Some(AirSpan { floor: rise, ceiling: 20.0 }),
                false => Some(AirSpan { floor: 0.0, ceiling }),
            };
            slide([-5.0, 1.7, 0.0].into(), [5.0, 1.7, 0.0].into(), &world, span_at).unwrap().0
        };
        assert!(walk(4.0, 12.0).abs_diff_eq([5.0, 5.7, 0.0].into(), 1e-6));
        assert!(walk(8.0, 12.0).x < 0.0 && walk(4.0, 4.0).x < 0.0);
    }
}
