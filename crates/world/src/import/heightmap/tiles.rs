//! Positions tiles that have a georeference.

use glam::{DAffine2, DMat2, DVec2};
use timberline_core::{Error, Result};
use timberline_elevation::{
    file::{MAX_SIDE, RasterMetadata},
    geo::crs::Projection,
    location::FileLocation,
};
use timberline_terrain::heightmap::{mosaic::GRID_TOLERANCE, settings::ImageTile};

/// Sets each tile's `first` and `step`, and returns the grid of the whole mosaic. That grid is as fine as the finest
/// tile, and is oriented like the first. Returns `None` if any tile has no georeference.
pub fn place(files: &[(FileLocation, RasterMetadata)], tiles: &mut [ImageTile]) -> Result<Option<DAffine2>> {
    let Some(grids) = files.iter().map(|(_, declared)| declared.georeference.transform).collect::<Option<Vec<_>>>()
    else {
        return Ok(None);
    };
    check_coordinate_systems(files)?;
    let mismatch =
        |index: usize, how: &str| Error::Failed(format!("{} and {} {how}", files[0].0.name(), files[index].0.name()));
    let onto_first = |index: usize| grids[0].inverse() * wrap_longitude(grids[index], grids[0], &files[0].1);
    let steps_of = |grid: DAffine2| DVec2::new(grid.matrix2.x_axis.x, grid.matrix2.y_axis.y);
    let finest = (0..files.len()).map(|index| steps_of(onto_first(index)).abs()).fold(DVec2::ONE, DVec2::min);
    // Each file rounds its step in its own way, so steps that are nearly equal count as equal.
    let finest = DVec2::select(finest.cmpgt(DVec2::splat(0.999)), DVec2::ONE, finest);
    let mut corner = DVec2::INFINITY;
    for (index, (tile, (_, declared))) in tiles.iter_mut().zip(files).enumerate() {
        let grid = onto_first(index);
        let side = declared.size[0].max(declared.size[1]) as f64;
        if grid.matrix2.x_axis.y.abs().max(grid.matrix2.y_axis.x.abs()) * side > 0.5 {
            return Err(mismatch(index, "are turned against each other; import them one by one"));
        }
        let step = steps_of(grid) / finest;
        tile.step = step.to_array().map(|step| snap_to_integer(step, GRID_TOLERANCE / side));
        tile.first = (grid.translation / finest).to_array().map(|first| snap_to_integer(first, GRID_TOLERANCE));
        corner = corner.min(tile.first.into()).min(tile.last_sample_position(declared.size));
        if DVec2::from(tile.first).abs().max_element() > MAX_SIDE as f64 {
            return Err(mismatch(index, "lie too far apart to be tiles of one land; import them one by one"));
        }
    }
    let corner = corner.round();
    for tile in tiles.iter_mut() {
        tile.first = (DVec2::from(tile.first) - corner).into();
    }
    for (index, tile) in tiles.iter().enumerate() {
        let is_same = |other: usize| tiles[other].first == tile.first && files[other].1.size == files[index].1.size;
        if let Some(other) = (0..index).find(|&other| is_same(other)) {
            return Err(Error::Failed(format!(
                "{} and {} cover the same ground; give one of them, or choose by name with --only",
                files[other].0.name(),
                files[index].0.name()
            )));
        }
    }
    Ok(Some(grids[0] * DAffine2::from_mat2_translation(DMat2::from_diagonal(finest), corner * finest)))
}

fn snap_to_integer(number: f64, tolerance: f64) -> f64 {
    if (number - number.round()).abs() < tolerance { number.round() } else { number }
}

/// Shifts `grid` by whole turns of longitude to lie nearest to `first`, so that tiles on both sides of the date line
/// are neighbours.
fn wrap_longitude(mut grid: DAffine2, first: DAffine2, declared: &RasterMetadata) -> DAffine2 {
    if let Some(crs) = declared.georeference.crs.as_ref().filter(|crs| crs.projection == Projection::Geographic) {
        let turn = 360.0 / crs.unit;
        grid.translation.x -= turn * ((grid.translation.x - first.translation.x) / turn).round();
    }
    grid
}

fn check_coordinate_systems(files: &[(FileLocation, RasterMetadata)]) -> Result<()> {
    let mut known = files.iter().filter_map(|(stored, declared)| Some((stored, declared.georeference.crs.as_ref()?)));
    let Some((first, system)) = known.next() else { return Ok(()) };
    for (stored, other) in known {
        // Each format has its own names for a coordinate system, so names are compared only within one format.
        let is_renamed = stored.extension() == first.extension() && other.name != system.name;
        if is_renamed || other.projection != system.projection || (other.unit / system.unit - 1.0).abs() > 1e-4 {
            return Err(Error::Failed(format!(
                "{} and {} are on different map projections; bring them onto one, for example with QGIS's Warp",
                first.name(),
                stored.name()
            )));
        }
    }
    Ok(())
}
