//! What GDAL writes as XML: in a TIFF's own tag, and in the `.aux.xml` beside any file.

use super::{crs::unit_named, wkt};
use crate::file::Declared;
use glam::{DAffine2, DVec2};
use roxmltree::{Document, Node};

/// XML is parsed by recursion, so deeper text than this is left unread.
const DEEPEST: usize = 64;

fn parse(text: &str) -> Option<Document<'_>> {
    let mut depth = 0_usize;
    for tag in text.split('<').skip(1).map(|rest| rest.split('>').next().unwrap_or(rest)) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') && !tag.starts_with(['?', '!']) {
            depth = Some(depth + 1).filter(|&depth| depth <= DEEPEST)?;
        }
    }
    Document::parse(text).ok()
}

fn set(declared: &mut Declared, name: &str, value: &str) {
    let number = value.trim().parse::<f64>().ok();
    match name.to_lowercase().as_str() {
        "scale" => declared.scale = number.filter(|scale| scale.is_normal()).unwrap_or(declared.scale),
        "offset" => declared.offset = number.filter(|offset| offset.is_finite()).unwrap_or(declared.offset),
        "unittype" => declared.height_unit = unit_named(value).or(declared.height_unit),
        "units" => declared.height_unit = declared.height_unit.or(unit_named(value)),
        "nodatavalue" => declared.no_data = number.map(|number| number as f32).or(declared.no_data),
        _ => {}
    }
}

/// `band` counts from 0.
pub fn read_tag(text: &str, band: usize, declared: &mut Declared) {
    let Some(document) = parse(text) else { return };
    let band = band.to_string();
    for item in document.descendants().filter(|item| item.attribute("sample") == Some(&band)) {
        set(declared, item.attribute("name").unwrap_or_default(), item.text().unwrap_or_default());
    }
}

/// What such a file says overrides what the grid itself does, as in GDAL.
pub fn read_auxiliary(text: &str, band: usize, declared: &mut Declared) {
    let Some(document) = parse(text) else { return };
    let band = (band + 1).to_string();
    for part in document.root_element().children() {
        match part.tag_name().name() {
            "SRS" => {
                let crs = &mut declared.georeference.crs;
                *crs = part.text().and_then(wkt::parse).or(crs.take());
            }
            "GeoTransform" => declared.georeference.grid = grid(part).or(declared.georeference.grid),
            "PAMRasterBand" if part.attribute("band") == Some(&band) => {
                for item in part.children() {
                    set(declared, item.tag_name().name(), item.text().unwrap_or_default());
                }
            }
            _ => {}
        }
    }
}

/// GDAL's six numbers start from the outer corner of the first sample.
fn grid(part: Node) -> Option<DAffine2> {
    let numbers: Vec<f64> = part.text()?.split(',').map_while(|number| number.trim().parse().ok()).collect();
    let [east, column_east, row_east, north, column_north, row_north] = numbers[..] else { return None };
    let corners = DAffine2::from_cols_array(&[column_east, column_north, row_east, row_north, east, north]);
    Some(corners * DAffine2::from_translation(DVec2::splat(0.5)))
}
