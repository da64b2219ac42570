//! Reads sidecar files, the small files beside a grid that describe it: world files (such as `.tfw`), `.prj` and
//! `.aux.xml`. "World file" is the GIS term here, and has nothing to do with a Timberline world.

use super::{gdal_xml, wkt};
use crate::{file::RasterMetadata, location::FileLocation};
use glam::DAffine2;

/// Adds what the sidecar files say to what the file itself declared, and then discards any unusable transform,
/// coordinate system or unit. `band` counts from 0.
pub fn apply_sidecars(declared: &mut RasterMetadata, location: &FileLocation, band: usize) {
    let georeference = &mut declared.georeference;
    georeference.transform = georeference.transform.or_else(|| read_world_file(location));
    if georeference.crs.is_none() && georeference.transform.is_some() {
        georeference.crs = location.read_sidecar("prj").as_deref().and_then(wkt::parse);
    }
    if let Some(text) = location.read_sidecar("aux.xml") {
        gdal_xml::apply_aux_xml(&text, band, declared);
    }
    let georeference = &mut declared.georeference;
    georeference.transform =
        georeference.transform.filter(|grid| grid.is_finite() && grid.matrix2.determinant().is_normal());
    georeference.crs = georeference.crs.take().filter(|crs| crs.unit > 0.0 && crs.radius > 0.0);
    let crs_height_unit = georeference.crs.as_ref().and_then(|crs| crs.height_unit);
    declared.height_unit = declared.height_unit.or(crs_height_unit).filter(|unit| unit.is_normal());
}

/// Reads every kind of sidecar file, needed or not, so that each is recorded as a source of the world and is protected
/// from being overwritten.
pub fn read_all(location: &FileLocation) {
    read_world_file(location);
    for extension in ["hdr", "prj", "aux.xml"] {
        location.read_sidecar(extension);
    }
}

/// Reads a world file, whose six lines are the grid's affine transform. The world file of `a.tif` is `a.tfw`, `a.tifw`
/// or `a.wld`.
fn read_world_file(location: &FileLocation) -> Option<DAffine2> {
    let extension = location.extension();
    let short = format!("{}{}w", extension.chars().next()?, extension.chars().next_back()?);
    let text = [&short, &format!("{extension}w"), "wld"].into_iter().find_map(|name| location.read_sidecar(name))?;
    let numbers: Vec<f64> = text.split_whitespace().map_while(|word| word.replace(',', ".").parse().ok()).collect();
    numbers.first_chunk().map(DAffine2::from_cols_array)
}
