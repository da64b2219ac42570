//! Chooses the start view of an imported heightmap.

use crate::{Landscape, World, scenery::View, viewpoint::find_view_within};
use glam::{DVec2, DVec3, Vec3Swizzles};
use std::f64::consts::TAU;
use timberline_core::portable::{Portable, unit_dvec2};
use timberline_terrain::{
    area::SamplePoints,
    heightmap::{
        elevation_file::ElevationFile,
        settings::{Image, Surroundings},
    },
};

/// The heightmap is divided into this many squares along each side, to find its most rugged part.
const SQUARES: usize = 12;
/// The number of height samples along each side of a square.
const PROBES_PER_SQUARE: usize = 12;

/// The furthest from the most rugged square that a view is searched for, in metres.
const SEARCH_RADIUS: f64 = 7000.0;

/// A heightmap that is narrower than this many metres gets a view of its summit.
const MIN_SCENIC_SIDE: f64 = 6000.0;
/// A lone mountain also gets a view of its summit. It must be at least this many metres tall.
const LONE_HEIGHT: f32 = 600.0;
/// Nearly all of the highest twentieth of the ground must lie within this distance of a lone mountain's summit, as a
/// fraction of the heightmap's shorter side.
const LONE_RADIUS: f64 = 0.2;

/// The middle of a heightmap reaches this fraction of its size from its centre.
const CENTRAL_REACH: f64 = 0.16;
/// A camera that is this fraction of a heightmap's size from a point in its middle is still inside its soft edge.
const INSIDE_DISTANCE: f64 = 0.24;

/// The camera's distance from a summit, as a multiple of the mountain's height.
const SUMMIT_DISTANCE: f64 = 3.2;
/// The number of directions from which a view of the summit is tried.
const SIDES: usize = 24;
/// The number of ground samples along the line of sight.
const SIGHT_STEPS: usize = 24;
/// The camera's clearance above the ground: the first number in metres, plus the second times its distance from the
/// summit.
const CLEARANCE: [f64; 2] = [45.0, 0.03];
/// The summit, or the horizon if that is higher, appears this many degrees above the picture's middle.
const SUMMIT_ANGLE: f64 = 11.0;

/// A view of the whole of a heightmap, from the south.
pub fn overview(image: &Image, size: [usize; 2]) -> View {
    let middle = DVec3::new(image.x, f64::from(image.low + image.high) / 2.0, image.z);
    let distance = image.footprint(size).size().max_element().min(12_000.0);
    View::new(middle.with_y(image.high.max(image.low).into()) + DVec3::new(0.0, 0.25, 0.7) * distance, middle)
}

/// A scenic view in the most rugged part of a large heightmap. A small heightmap, one on a dry plain, or a lone
/// mountain gets a view of its summit instead.
pub fn scenic_view(world: &World, image: &Image, grid: &ElevationFile) -> View {
    // Drainage would take long to compute, and hardly changes the view.
    let mut dry = world.clone();
    dry.terrain.drainage.enabled = false;
    let landscape = Landscape::new_lenient(&dry, None);
    let extent = image.extent(grid.size);
    let count = SQUARES * PROBES_PER_SQUARE;
    let height = |&[column, row]: &[usize; 2]| {
        image.low
            + (image.high - image.low) * grid.at((grid.size[0] - 1) * column / count, (grid.size[1] - 1) * row / count)
    };
    let offset = |probe: [usize; 2]| (DVec2::from(probe.map(|index| index as f64)) / count as f64 - 0.5) * extent;

    let mut probes: Vec<_> = (0..count * count).map(|index| [index % count, index / count]).collect();
    probes.sort_by(|a, b| height(a).total_cmp(&height(b)));
    // Around a heightmap on a dry plain there is only a cliff, so the camera keeps well inside and looks inward.
    let has_bare_edge = image.surroundings == Surroundings::Layers && !world.sea.enabled;
    let is_central = |probe: &&[usize; 2]| (offset(**probe) / extent).abs().max_element() < CENTRAL_REACH;
    let summit = *probes.iter().rfind(|probe| !has_bare_edge || is_central(probe)).unwrap_or(&probes[0]);
    let rise = height(&summit) - height(&probes[probes.len() / 5]);
    let highest = &probes[probes.len() * 19 / 20..];
    let is_near = |probe: &&[usize; 2]| offset(**probe).distance(offset(summit)) < LONE_RADIUS * extent.min_element();
    let is_inside = (offset(summit) / extent).abs().max_element() < 0.5 - LONE_RADIUS;
    let is_lone = rise > LONE_HEIGHT && is_inside && 10 * highest.iter().filter(is_near).count() > 9 * highest.len();
    if is_lone || has_bare_edge || extent.min_element() < MIN_SCENIC_SIDE {
        let position = image.centre() + image.axes() * offset(summit);
        let distance = (SUMMIT_DISTANCE * f64::from(rise)).max(extent.min_element().min(MIN_SCENIC_SIDE) / 3.0);
        let distance = if has_bare_edge { distance.min(INSIDE_DISTANCE * extent.min_element()) } else { distance };
        return summit_view(
            &landscape,
            DVec3::new(position.x, height(&summit).into(), position.y),
            rise.into(),
            distance,
        );
    }

    let relief = |&[column, row]: &[usize; 2]| {
        let heights = (0..PROBES_PER_SQUARE * PROBES_PER_SQUARE)
            .map(|probe| height(&[column + probe % PROBES_PER_SQUARE, row + probe / PROBES_PER_SQUARE]));
        heights.clone().fold(f32::MIN, f32::max) - heights.fold(f32::MAX, f32::min)
    };
    let inner = (count / 4..count - count / 4).step_by(PROBES_PER_SQUARE);
    let squares = inner.clone().flat_map(|row| inner.clone().map(move |column| [column, row]));
    let rugged = squares.max_by(|a, b| relief(a).total_cmp(&relief(b))).unwrap_or_default();
    let offset = offset(rugged.map(|first| first + PROBES_PER_SQUARE / 2));
    let radius = (extent / 2.0 - offset.abs()).min_element().min(SEARCH_RADIUS);
    find_view_within(&landscape, image.centre() + image.axes() * offset, &[radius])
}

/// A view of the summit from the direction where the camera can stay lowest and still see the mountain's upper half,
/// preferring side light. `rise` is the mountain's height in metres.
fn summit_view(landscape: &Landscape, summit: DVec3, rise: f64, distance: f64) -> View {
    let toward_sun = landscape.world.sun.direction().xz().as_dvec2().normalize_or_zero();
    let half_height = summit.y - rise / 2.0;
    let from = |side: usize| {
        let away = unit_dvec2(TAU * side as f64 / SIDES as f64);
        // Fractions of the way from the camera to the summit. They stop halfway, where the mountain's own slopes are.
        let shares: Vec<_> = (0..SIGHT_STEPS).map(|step| 0.5 * step as f64 / SIGHT_STEPS as f64).collect();
        let (xs, zs): (Vec<_>, Vec<_>) =
            shares.iter().map(|share| <(f64, f64)>::from(summit.xz() + away * distance * (1.0 - share))).unzip();
        let ground = landscape.surface_heights(SamplePoints::Points { xs: &xs, zs: &zs });
        let clear = |(share, ground): (&f64, f32)| {
            (f64::from(ground) + CLEARANCE[0] + CLEARANCE[1] * distance * (1.0 - 2.0 * share) - half_height * share)
                / (1.0 - share)
        };
        let eye = DVec3::new(xs[0], shares.iter().zip(ground).map(clear).fold(f64::MIN, f64::max), zs[0]);
        const BEST_LIGHT: f64 = 0.3;
        (eye.y + 0.3 * rise.max(CLEARANCE[0]) * (away.dot(toward_sun) - BEST_LIGHT).abs(), eye)
    };
    let eye = (0..SIDES).map(from).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default().1;
    let pitch = ((summit.y - eye.y) / distance).portable_atan().max(0.0) - SUMMIT_ANGLE.to_radians();
    View::new(eye.round(), summit.with_y(eye.y + distance * pitch.portable_tan()).round())
}
