//! The small files that lie beside a grid and describe it: world files, `.prj` and `.aux.xml`.

use super::{metadata, wkt};
use crate::{file::Declared, stored::Stored};
use glam::DAffine2;

/// Adds what they say to what the file itself declared. `band` counts from 0.
pub fn complete(declared: &mut Declared, stored: &Stored, band: usize) {
    let georeference = &mut declared.georeference;
    georeference.grid = georeference.grid.or_else(|| world_file(stored));
    if georeference.crs.is_none() && georeference.grid.is_some() {
        georeference.crs = stored.companion("prj").as_deref().and_then(wkt::parse);
    }
    if let Some(text) = stored.companion("aux.xml") {
        metadata::read_auxiliary(&text, band, declared);
    }
    let georeference = &mut declared.georeference;
    georeference.grid = georeference.grid.filter(|grid| grid.is_finite() && grid.matrix2.determinant().is_normal());
    georeference.crs = georeference.crs.take().filter(|crs| crs.unit > 0.0 && crs.radius > 0.0);
    let of_system = georeference.crs.as_ref().and_then(|crs| crs.height_unit);
    declared.height_unit = declared.height_unit.or(of_system).filter(|unit| unit.is_normal());
}

/// Reads every kind of file that can describe `stored`, needed or not, so that each counts as a source of the world.
pub fn read_all(stored: &Stored) {
    world_file(stored);
    for extension in ["hdr", "prj", "aux.xml"] {
        stored.companion(extension);
    }
}

/// Six lines. That of `a.tif` is `a.tfw`, `a.tifw` or `a.wld`.
fn world_file(stored: &Stored) -> Option<DAffine2> {
    let extension = stored.extension();
    let short = format!("{}{}w", extension.chars().next()?, extension.chars().next_back()?);
    let text = [&short, &format!("{extension}w"), "wld"].into_iter().find_map(|name| stored.companion(name))?;
    let numbers: Vec<f64> = text.split_whitespace().map_while(|word| word.replace(',', ".").parse().ok()).collect();
    numbers.first_chunk().map(DAffine2::from_cols_array)
}
