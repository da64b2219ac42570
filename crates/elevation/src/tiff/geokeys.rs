//! What a GeoTIFF declares, after the OGC GeoTIFF standard 1.1 and GDAL's notes on its driver.

use super::tags::{GDAL_METADATA, Tags};
use crate::{
    file::Declared,
    geo::{
        crs::{Crs, FOOT, Projection, SURVEY_FOOT},
        metadata, wkt,
    },
};
use glam::{DAffine2, DMat2, DVec2};
use std::collections::BTreeMap;
use tiff::tags::Tag;

const MODEL_TYPE: u64 = 1024;
const RASTER_TYPE: u64 = 1025;
const GEOGRAPHIC_CRS: u64 = 2048;
const ANGULAR_UNITS: u64 = 2054;
const SEMI_MAJOR_AXIS: u64 = 2057;
const PROJECTED_CRS: u64 = 3072;
const PROJECTION: u64 = 3074;
const PROJECTION_METHOD: u64 = 3075;
const LINEAR_UNITS: u64 = 3076;
const LINEAR_UNIT_SIZE: u64 = 3077;
const STANDARD_PARALLEL: u64 = 3078;
const ORIGIN_LONGITUDE: u64 = 3080;
const ORIGIN_LATITUDE: u64 = 3081;
const FALSE_EASTING: u64 = 3082;
const FALSE_NORTHING: u64 = 3083;
const SCALE_AT_ORIGIN: u64 = 3092;
const VERTICAL_CRS: u64 = 4096;
const VERTICAL_UNITS: u64 = 4099;

const GEOGRAPHIC_MODEL: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;

/// The keys that hold numbers.
struct GeoKeys(BTreeMap<u64, f64>);

impl GeoKeys {
    fn read(tags: &mut Tags) -> Self {
        let numbers = tags.numbers(Tag::GeoDoubleParamsTag);
        let directory = tags.wholes(Tag::GeoKeyDirectoryTag);
        let entry = |&[key, place, _, value]: &[u64; 4]| match place {
            0 => Some((key, value as f64)),
            _ if place == u64::from(Tag::GeoDoubleParamsTag.to_u16()) => Some((key, *numbers.get(value as usize)?)),
            _ => None,
        };
        Self(directory.as_chunks().0.iter().skip(1).filter_map(entry).collect())
    }

    fn number(&self, key: u64) -> Option<f64> {
        self.0.get(&key).copied()
    }

    fn code(&self, key: u64) -> Option<u16> {
        self.number(key).map(|code| code as u16)
    }

    fn geographic(&self) -> Crs {
        let named = self.code(GEOGRAPHIC_CRS).and_then(Crs::from_code);
        let unit = match self.code(ANGULAR_UNITS) {
            Some(9101) => 1.0_f64.to_degrees(),
            Some(9103) => 1.0 / 60.0,
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            _ => 1.0,
        };
        let radius = self.number(SEMI_MAJOR_AXIS).or(named.map(|crs| crs.radius)).unwrap_or(Crs::DEGREES.radius);
        Crs { unit, radius, ..Crs::DEGREES }
    }

    /// A projection that is spelt out, or whose number we do not know.
    fn spelt_out(&self) -> Option<Crs> {
        let projection = match self.code(PROJECTION_METHOD) {
            Some(7) => Projection::Mercator,
            Some(15) => Projection::PolarStereographic,
            Some(17) => Projection::Equirectangular,
            Some(23..=25) => Projection::Slanted,
            Some(28) => Projection::CylindricalEqualArea,
            _ => Projection::True,
        };
        let unit = self.linear_unit()?;
        let polar_origin = self.number(ORIGIN_LATITUDE).filter(|_| projection == Projection::PolarStereographic);
        let [name, zone, meridian] = [PROJECTED_CRS, PROJECTION, ORIGIN_LONGITUDE].map(|key| self.number(key));
        Some(Crs {
            name: format!("system {}, {}, {}", name.unwrap_or(0.0), zone.unwrap_or(0.0), meridian.unwrap_or(0.0)),
            unit,
            radius: self.geographic().radius,
            true_latitude: self.number(STANDARD_PARALLEL).or(polar_origin).filter(|latitude| latitude.abs() != 90.0),
            scale_factor: self.number(SCALE_AT_ORIGIN).unwrap_or(1.0),
            false_origin: DVec2::from([FALSE_EASTING, FALSE_NORTHING].map(|key| self.number(key).unwrap_or(0.0)))
                * unit,
            ..Crs::of(projection)
        })
    }

    fn linear_unit(&self) -> Option<f64> {
        self.code(LINEAR_UNITS).and_then(metres_in).or(self.number(LINEAR_UNIT_SIZE))
    }

    /// `citations` may hold the whole system as text, where ArcGIS wrote the file.
    fn crs(&self, citations: &str) -> Option<Crs> {
        if self.code(MODEL_TYPE) == Some(GEOGRAPHIC_MODEL) {
            return Some(self.geographic());
        }
        let named = self.code(PROJECTED_CRS).and_then(Crs::from_code);
        let named = named.map(|crs| Crs { unit: self.linear_unit().unwrap_or(crs.unit), ..crs });
        let cited = || wkt::parse(citations.split_once("ESRI PE String = ")?.1);
        let is_geographic = self.code(MODEL_TYPE).is_none() && self.code(GEOGRAPHIC_CRS).is_some();
        named.or_else(cited).or_else(|| self.spelt_out()).or_else(|| is_geographic.then(|| self.geographic()))
    }

    fn height_unit(&self) -> Option<f64> {
        const USER_DEFINED: u16 = 32_767;
        self.code(VERTICAL_UNITS).and_then(metres_in).or(match self.code(VERTICAL_CRS) {
            None | Some(0 | USER_DEFINED) => None,
            Some(5754 | 6130..=6132 | 8050 | 8228) => Some(FOOT),
            Some(5702 | 6360 | 8052) => Some(SURVEY_FOOT),
            Some(_) => Some(1.0),
        })
    }
}

/// By a unit's number in the EPSG register.
fn metres_in(unit: u16) -> Option<f64> {
    match unit {
        9001 => Some(1.0),
        9002 => Some(FOOT),
        9003 => Some(SURVEY_FOOT),
        9014 => Some(6.0 * FOOT),
        9036 => Some(1000.0),
        1033 => Some(0.01),
        1025 => Some(0.001),
        _ => None,
    }
}

/// `band` counts from 0.
pub fn describe(tags: &mut Tags, band: usize, declared: &mut Declared) {
    let keys = GeoKeys::read(tags);
    let scale = tags.numbers(Tag::ModelPixelScaleTag);
    let ties = tags.numbers(Tag::ModelTiepointTag);
    let corners = match (&scale[..], &ties[..], &tags.numbers(Tag::ModelTransformationTag)[..]) {
        (&[across, down, ..], ties, _) if across != 0.0 => {
            let [column, row, _, east, north] = ties.first_chunk().copied().unwrap_or_default();
            let steps = DMat2::from_diagonal(DVec2::new(across, -down));
            Some(DAffine2::from_mat2_translation(steps, DVec2::new(east, north) - steps * DVec2::new(column, row)))
        }
        (_, _, &[a, b, _, east, c, d, _, north, ..]) => Some(DAffine2::from_cols_array(&[a, c, b, d, east, north])),
        _ => None,
    };
    let to_centre = if keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    declared.georeference.grid = corners.map(|corners| corners * DAffine2::from_translation(DVec2::splat(to_centre)));
    declared.georeference.crs = keys.crs(&tags.text(Tag::GeoAsciiParamsTag).unwrap_or_default());
    // Only with a vertical system do the third scale and tie mean anything.
    if let (&[_, _, up, ..], &[_, _, number, _, _, height, ..]) = (&scale[..], &ties[..])
        && up.is_normal()
        && keys.code(VERTICAL_CRS).is_some()
    {
        declared.scale = up;
        declared.offset = height - number * up;
    }
    declared.no_data = tags.text(Tag::GdalNodata).and_then(|text| text.trim().replace(',', ".").parse().ok());
    if let Some(text) = tags.text(GDAL_METADATA) {
        metadata::read_tag(&text, band, declared);
    }
    declared.height_unit = declared.height_unit.or(keys.height_unit());
    declared.is_survey = corners.is_some() || declared.no_data.is_some() || declared.is_scaled();
}
