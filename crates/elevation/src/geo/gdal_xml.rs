//! Reads the XML metadata that GDAL writes into a TIFF tag, or into an `.aux.xml` file beside a file of any format.

use super::{crs::metres_per_unit, wkt};
use crate::file::RasterMetadata;
use glam::{DAffine2, DVec2};
use roxmltree::{Document, Node};

/// XML that nests deeper than this is ignored, because the parser is recursive and could overflow the stack.
const MAX_DEPTH: usize = 64;

fn parse(text: &str) -> Option<Document<'_>> {
    let mut depth = 0_usize;
    for tag in text.split('<').skip(1).map(|rest| rest.split('>').next().unwrap_or(rest)) {
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with('/') && !tag.starts_with(['?', '!']) {
            depth = Some(depth + 1).filter(|&depth| depth <= MAX_DEPTH)?;
        }
    }
    Document::parse(text).ok()
}

/// Stores one named metadata item in `declared`. An unknown name or an invalid value is ignored.
fn apply_item(declared: &mut RasterMetadata, name: &str, value: &str) {
    let number = value.trim().parse::<f64>().ok();
    match name.to_lowercase().as_str() {
        "scale" => declared.scale = number.filter(|scale| scale.is_normal()).unwrap_or(declared.scale),
        "offset" => declared.offset = number.filter(|offset| offset.is_finite()).unwrap_or(declared.offset),
        "unittype" => declared.height_unit = metres_per_unit(value).or(declared.height_unit),
        "units" => declared.height_unit = declared.height_unit.or(metres_per_unit(value)),
        "nodatavalue" => declared.no_data = number.map(|number| number as f32).or(declared.no_data),
        _ => {}
    }
}

/// Applies the text of a TIFF's `GDAL_METADATA` tag to `declared`. `band` counts from 0.
pub fn apply_tiff_tag(text: &str, band: usize, declared: &mut RasterMetadata) {
    let Some(document) = parse(text) else { return };
    let band = band.to_string();
    for item in document.descendants().filter(|item| item.attribute("sample") == Some(&band)) {
        apply_item(declared, item.attribute("name").unwrap_or_default(), item.text().unwrap_or_default());
    }
}

/// Applies the text of an `.aux.xml` file to `declared`. As in GDAL, it overrides what the grid's own file says. `band`
/// counts from 0.
pub fn apply_aux_xml(text: &str, band: usize, declared: &mut RasterMetadata) {
    let Some(document) = parse(text) else { return };
    let band = (band + 1).to_string();
    for element in document.root_element().children() {
        match element.tag_name().name() {
            "SRS" => {
                let crs = &mut declared.georeference.crs;
                *crs = element.text().and_then(wkt::parse).or(crs.take());
            }
            "GeoTransform" => {
                declared.georeference.transform = parse_geotransform(element).or(declared.georeference.transform)
            }
            "PAMRasterBand" if element.attribute("band") == Some(&band) => {
                for item in element.children() {
                    apply_item(declared, item.tag_name().name(), item.text().unwrap_or_default());
                }
            }
            _ => {}
        }
    }
}

/// Parses GDAL's geotransform. Its six numbers refer to the outer corner of the first sample, and the result refers to
/// the centres of samples.
fn parse_geotransform(element: Node) -> Option<DAffine2> {
    let numbers: Vec<f64> = element.text()?.split(',').map_while(|number| number.trim().parse().ok()).collect();
    let [east, column_east, row_east, north, column_north, row_north] = numbers[..] else { return None };
    let corners = DAffine2::from_cols_array(&[column_east, column_north, row_east, row_north, east, north]);
    Some(corners * DAffine2::from_translation(DVec2::splat(0.5)))
}
