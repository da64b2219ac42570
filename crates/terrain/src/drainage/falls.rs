//! Turns the steep stretches of a river into waterfalls, each with a notch above it and a plunge pool below.

use super::rivers::RiverPoint;
use glam::DVec2;
use timberline_core::math::{ease, fast_min, lerp, smoothstep};

/// A fall starts where the river drops by more than the first of these gradients, and ends where it drops by less than
/// the second. So it takes in any scree at the cliff's foot.
const LIP_GRADIENT: f32 = 1.0;
const FOOT_GRADIENT: f32 = 0.25;
/// The least height of a fall, in metres.
const LEAST_DROP: f32 = 5.0;
/// A fall takes in at most this many metres of river for each metre of its height.
const LONGEST_RUN: f32 = 1.5;

/// The notch is this share of the fall's height deep, and at most [`DEEPEST_NOTCH`] metres.
const NOTCH_SHARE: f32 = 0.16;
const DEEPEST_NOTCH: f32 = 12.0;
/// The notch runs out upstream over this many times its depth.
const NOTCH_LENGTH: f32 = 9.0;

/// The plunge pool is this many times as wide as the river, but gains at most so many metres on each side.
const POOL_WIDENING: f32 = 2.2;
const MAX_POOL_GAIN: f32 = 9.0;
/// The pool narrows to the river over this many of its own half widths.
const POOL_LENGTH: f32 = 3.0;

/// A fall's walls keep their steepness within the first of these distances from it, and lose it by the second, in
/// metres.
const WALL_REACH: [f32; 2] = [110.0, 190.0];

/// A natural river falls where it is steeper than the first gradient with Falls near 0, and the second with Falls at 1.
const NATURAL_GRADIENTS: [f32; 2] = [0.9, 0.22];
/// It has at most one fall within this many points, and none where its half width is under this many metres.
const NATURAL_SPACING: usize = 9;
const NATURAL_HALF_WIDTH: f32 = 0.9;
/// The segment that becomes a fall is cut into pieces of this many metres.
const PIECE_LENGTH: f64 = 2.0;

/// Turns the steepest segments of a natural river into falls. `amount` is the Falls setting.
pub fn add_natural_falls(points: &mut Vec<RiverPoint>, amount: f32) {
    if amount == 0.0 {
        return;
    }
    let gradient = |pair: &[RiverPoint]| {
        let drop = pair[0].level - pair[1].level;
        let may_fall = drop >= LEAST_DROP && pair[0].half_width >= NATURAL_HALF_WIDTH && pair[0].banks > 0.0;
        if may_fall { drop / pair[0].position.distance(pair[1].position) as f32 } else { 0.0 }
    };
    let gradients: Vec<_> = points.windows(2).map(gradient).collect();
    let least_gradient = lerp(NATURAL_GRADIENTS[0], NATURAL_GRADIENTS[1], amount);
    // Going upstream, the points that are added shift none of those that are still to come.
    for lip in (0..gradients.len()).rev().filter(|&lip| gradients[lip] > least_gradient) {
        let mut around = lip.saturating_sub(NATURAL_SPACING)..gradients.len().min(lip + NATURAL_SPACING + 1);
        if around.all(|other| other == lip || gradients[other] < gradients[lip]) {
            let (top, foot) = (points[lip], points[lip + 1]);
            let pieces = (top.position.distance(foot.position) / PIECE_LENGTH).ceil().max(1.0) as usize;
            let between =
                |piece| RiverPoint { position: top.position.lerp(foot.position, piece as f64 / pieces as f64), ..foot };
            points.splice(lip + 1..lip + 1, (1..pieces).map(between));
            shape_fall(points, lip, lip + pieces);
        }
    }
}

/// Reshapes the `points` of a drawn river, which run downstream, and returns the position of each fall's lip.
pub fn shape_falls(points: &mut [RiverPoint]) -> Vec<DVec2> {
    let length = |points: &[RiverPoint], at: usize| points[at].position.distance(points[at + 1].position) as f32;
    let gradient = |points: &[RiverPoint], at: usize| (points[at].level - points[at + 1].level) / length(points, at);
    let mut lips = Vec::new();
    let mut lip = 0;
    while lip + 1 < points.len() {
        let mut foot = lip + 1;
        if gradient(points, lip) > LIP_GRADIENT {
            let is_short = |foot: usize| {
                let run = points[lip].position.distance(points[foot].position) as f32;
                run < LONGEST_RUN * (points[lip].level - points[foot].level)
            };
            while foot + 1 < points.len() && gradient(points, foot) > FOOT_GRADIENT && is_short(foot) {
                foot += 1;
            }
            if points[lip].level - points[foot].level >= LEAST_DROP {
                shape_fall(points, lip, foot);
                lips.push(points[lip].position);
            }
        }
        lip = foot;
    }
    lips
}

/// Puts the whole drop from `lip` to `foot` into the one segment after the lip.
fn shape_fall(points: &mut [RiverPoint], lip: usize, foot: usize) {
    let (top, pool_level) = (points[lip], points[foot].level);
    let notch = fast_min(NOTCH_SHARE * (top.level - pool_level), DEEPEST_NOTCH);
    let mut level_downstream = pool_level;
    for point in points[..=lip].iter_mut().rev() {
        let depth = notch * ease(1.0 - point.position.distance(top.position) as f32 / (NOTCH_LENGTH * notch));
        // The river must not sink into a lake that it leaves, which has no banks.
        if depth == 0.0 || point.banks == 0.0 {
            break;
        }
        point.level = (point.level - depth).max(level_downstream);
        level_downstream = point.level;
    }
    points[lip + 1..foot].iter_mut().for_each(|point| point.level = pool_level);

    let gain = fast_min((POOL_WIDENING - 1.0) * top.half_width, MAX_POOL_GAIN);
    let pool_length = POOL_LENGTH * (top.half_width + gain);
    let below = points[lip + 1..].iter_mut().map(|point| (point.position.distance(top.position) as f32, point));
    for (distance, point) in below.take_while(|(distance, _)| *distance < pool_length) {
        let share = distance / pool_length;
        point.half_width += gain * smoothstep(0.15, 0.5, share) * smoothstep(1.0, 0.5, share);
    }
}

/// How far the banks at `point` keep the steepness of the walls of the nearest fall, from 0 to 1.
pub fn wall_share(lips: &[DVec2], point: DVec2) -> f32 {
    let share = |lip: &DVec2| smoothstep(WALL_REACH[1], WALL_REACH[0], lip.distance(point) as f32);
    lips.iter().map(share).fold(0.0, f32::max)
}

#[cfg(test)]
mod tests {
    use crate::{area::Area, test_world::TestWorld};

    fn land() -> crate::Terrain {
        let cliff = "(kind: Cliff, width: 2000, height: 60, before_erosion: false, points: [(-3000, 0), (3000, 0)])";
        let river = "(kind: River, width: 12, falls: true, points: [(0, -280), (0, 300)])";
        TestWorld::from_ron(&format!("(terrain: (layers: [(height: 0, offset: 100)], paths: [{cliff}, {river}]))"))
            .land()
    }

    #[test]
    fn natural_rivers_fall_only_when_asked_and_still_never_climb() {
        let [without, with] = [0, 1].map(|falls| {
            let layers = "[(height: 1500, offset: 900, feature_size: 7000)]";
            let text = format!("(terrain: (layers: {layers}, drainage: (enabled: true), rivers: (falls: {falls})))");
            let mut count = 0;
            TestWorld::from_ron(&text).land().each_river(Area::square(glam::DVec2::ZERO, 4000.0), |river| {
                assert!(river.points.windows(2).all(|pair| pair[1].level <= pair[0].level));
                count += river.falls.len();
            });
            count
        });
        assert!(with > without + 5, "{with} falls against {without}");
    }

    #[test]
    fn a_river_leaves_a_cliff_through_a_notch_and_falls_at_once_into_a_pool() {
        let land = land();
        let mut points = Vec::new();
        land.each_river(Area::WHOLE_WORLD, |river| points = river.points.to_vec());
        assert!(points.windows(2).all(|pair| pair[1].level <= pair[0].level));
        let lip = points.windows(2).position(|pair| pair[0].level - pair[1].level > 40.0).unwrap();
        assert!(
            points[lip..].iter().any(|point| point.half_width > 11.0) && points[points.len() - 1].half_width == 6.0
        );
        let mut falls = Vec::new();
        land.each_river(Area::WHOLE_WORLD, |river| falls = river.falls.clone());
        let [fall] = &falls[..] else { panic!("{falls:?}") };
        for time in [0.3, 0.5, 0.7, 0.9] {
            let water = fall.sheet_point(0.0, time);
            assert!(water.y as f32 > land.height_at(water.x, water.z) + 2.0, "the water touches the rock at {time}");
        }
        let z = points[lip].position.y - 25.0;
        for x in [-30.0, 30.0] {
            assert!(land.height_at(x, z) > points[lip].level + 5.0, "{} at {x}", land.height_at(x, z));
        }
    }
}
