//! Reads a GeoTIFF's georeference and units, following the OGC GeoTIFF standard 1.1 and GDAL's notes on its driver.

use super::tags::{GDAL_METADATA, Tags};
use crate::{
    file::RasterMetadata,
    geo::{
        crs::{Crs, FOOT, Projection, SURVEY_FOOT},
        gdal_xml, wkt,
    },
};
use glam::{DAffine2, DMat2, DVec2};
use std::collections::BTreeMap;
use tiff::tags::Tag;

// The IDs of the GeoKeys that are read.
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

// Values of the keys `MODEL_TYPE` and `RASTER_TYPE`.
const GEOGRAPHIC_MODEL: u16 = 2;
const PIXEL_IS_POINT: u16 = 2;

/// A file's numeric GeoKeys, by ID. Keys that hold text are left out.
struct GeoKeys(BTreeMap<u64, f64>);

impl GeoKeys {
    fn read(tags: &mut Tags) -> Self {
        let numbers = tags.floats(Tag::GeoDoubleParamsTag);
        let directory = tags.integers(Tag::GeoKeyDirectoryTag);
        // An entry is a key, the tag that holds its value (0 for the entry itself), a count, and the value or its
        // index.
        let entry = |&[key, location, _, value]: &[u64; 4]| match location {
            0 => Some((key, value as f64)),
            _ if location == u64::from(Tag::GeoDoubleParamsTag.to_u16()) => Some((key, *numbers.get(value as usize)?)),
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

    fn geographic_crs(&self) -> Crs {
        let registered = self.code(GEOGRAPHIC_CRS).and_then(Crs::from_epsg_code);
        // The EPSG codes are those of the radian, the arc minute, the arc second, and the grad or gon.
        let unit = match self.code(ANGULAR_UNITS) {
            Some(9101) => 1.0_f64.to_degrees(),
            Some(9103) => 1.0 / 60.0,
            Some(9104) => 1.0 / 3600.0,
            Some(9105 | 9106) => 0.9,
            _ => 1.0,
        };
        let radius = self.number(SEMI_MAJOR_AXIS).or(registered.map(|crs| crs.radius)).unwrap_or(Crs::DEGREES.radius);
        Crs { unit, radius, ..Crs::DEGREES }
    }

    /// Builds a projected system from its separate keys, for a file that gives no EPSG code or one that we do not know.
    fn user_defined_crs(&self) -> Option<Crs> {
        let projection = match self.code(PROJECTION_METHOD) {
            Some(7) => Projection::Mercator,
            Some(15) => Projection::PolarStereographic,
            Some(17) => Projection::Equirectangular,
            Some(23..=25) => Projection::Pseudocylindrical,
            Some(28) => Projection::CylindricalEqualArea,
            _ => Projection::TrueScale,
        };
        let unit = self.linear_unit()?;
        let polar_origin = self.number(ORIGIN_LATITUDE).filter(|_| projection == Projection::PolarStereographic);
        let [name, zone, meridian] = [PROJECTED_CRS, PROJECTION, ORIGIN_LONGITUDE].map(|key| self.number(key));
        Some(Crs {
            name: format!("system {}, {}, {}", name.unwrap_or(0.0), zone.unwrap_or(0.0), meridian.unwrap_or(0.0)),
            unit,
            radius: self.geographic_crs().radius,
            standard_parallel: self
                .number(STANDARD_PARALLEL)
                .or(polar_origin)
                .filter(|latitude| latitude.abs() != 90.0),
            scale_factor: self.number(SCALE_AT_ORIGIN).unwrap_or(1.0),
            false_origin: DVec2::from([FALSE_EASTING, FALSE_NORTHING].map(|key| self.number(key).unwrap_or(0.0)))
                * unit,
            origin_latitude: self.number(ORIGIN_LATITUDE),
            ..Crs::with_projection(projection)
        })
    }

    fn linear_unit(&self) -> Option<f64> {
        self.code(LINEAR_UNITS).and_then(metres_per_epsg_unit).or(self.number(LINEAR_UNIT_SIZE))
    }

    /// The file's coordinate system. `citations` is the text of its ASCII keys, in which ArcGIS may write the whole
    /// system as WKT.
    fn crs(&self, citations: &str) -> Option<Crs> {
        if self.code(MODEL_TYPE) == Some(GEOGRAPHIC_MODEL) {
            return Some(self.geographic_crs());
        }
        let registered = self.code(PROJECTED_CRS).and_then(Crs::from_epsg_code);
        let registered = registered.map(|crs| Crs { unit: self.linear_unit().unwrap_or(crs.unit), ..crs });
        let cited = || wkt::parse(citations.split_once("ESRI PE String = ")?.1);
        let is_geographic = self.code(MODEL_TYPE).is_none() && self.code(GEOGRAPHIC_CRS).is_some();
        registered
            .or_else(cited)
            .or_else(|| self.user_defined_crs())
            .or_else(|| is_geographic.then(|| self.geographic_crs()))
    }

    /// The metres in one unit of height, from the vertical unit's key or else from the vertical system's EPSG code.
    fn height_unit(&self) -> Option<f64> {
        const USER_DEFINED: u16 = 32_767;
        self.code(VERTICAL_UNITS).and_then(metres_per_epsg_unit).or(match self.code(VERTICAL_CRS) {
            None | Some(0 | USER_DEFINED) => None,
            Some(5754 | 6130..=6132 | 8050 | 8228) => Some(FOOT),
            Some(5702 | 6360 | 8052) => Some(SURVEY_FOOT),
            Some(_) => Some(1.0),
        })
    }
}

/// The number of metres in the unit of length that has this code in the EPSG register.
fn metres_per_epsg_unit(unit: u16) -> Option<f64> {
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

/// Copies the georeference, scale, no-data value and height unit from the tags into `declared`. `band` counts from 0.
pub fn apply_tags(tags: &mut Tags, band: usize, declared: &mut RasterMetadata) {
    let keys = GeoKeys::read(tags);
    let scale = tags.floats(Tag::ModelPixelScaleTag);
    let tie_points = tags.floats(Tag::ModelTiepointTag);
    let corners = match (&scale[..], &tie_points[..], &tags.floats(Tag::ModelTransformationTag)[..]) {
        (&[pixel_width, pixel_height, ..], tie_points, _) if pixel_width != 0.0 => {
            let [column, row, _, east, north] = tie_points.first_chunk().copied().unwrap_or_default();
            let steps = DMat2::from_diagonal(DVec2::new(pixel_width, -pixel_height));
            Some(DAffine2::from_mat2_translation(steps, DVec2::new(east, north) - steps * DVec2::new(column, row)))
        }
        (_, _, &[a, b, _, east, c, d, _, north, ..]) => Some(DAffine2::from_cols_array(&[a, c, b, d, east, north])),
        _ => None,
    };
    let to_centre = if keys.code(RASTER_TYPE) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 };
    declared.georeference.transform =
        corners.map(|corners| corners * DAffine2::from_translation(DVec2::splat(to_centre)));
    declared.georeference.crs = keys.crs(&tags.text(Tag::GeoAsciiParamsTag).unwrap_or_default());
    // The z parts of the pixel scale and the tie point have a meaning only if there is a vertical coordinate system.
    if let (&[_, _, height_scale, ..], &[_, _, number, _, _, height, ..]) = (&scale[..], &tie_points[..])
        && height_scale.is_normal()
        && keys.code(VERTICAL_CRS).is_some()
    {
        declared.scale = height_scale;
        declared.offset = height - number * height_scale;
    }
    declared.no_data = tags.text(Tag::GdalNodata).and_then(|text| text.trim().replace(',', ".").parse().ok());
    if let Some(text) = tags.text(GDAL_METADATA) {
        gdal_xml::apply_tiff_tag(&text, band, declared);
    }
    declared.height_unit = declared.height_unit.or(keys.height_unit());
    declared.is_elevation_model = corners.is_some() || declared.no_data.is_some() || declared.is_scaled();
}
