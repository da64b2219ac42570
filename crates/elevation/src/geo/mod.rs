//! Georeferencing: where on the globe a grid lies, and how large its cells are on the ground.

pub mod crs;
pub(crate) mod gdal_xml;
pub(crate) mod keywords;
pub mod sidecars;
pub(crate) mod wkt;

use self::crs::Crs;
use glam::DAffine2;

/// The position of a grid on a map, as far as its file declares it.
#[derive(Clone, Debug, Default)]
pub struct Georeference {
    /// The affine transform from a sample's column and row to the easting and northing of its centre, in map units.
    pub transform: Option<DAffine2>,
    /// The coordinate reference system of that map.
    pub crs: Option<Crs>,
}
