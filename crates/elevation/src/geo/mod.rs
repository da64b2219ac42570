//! Where on the globe a grid lies, and how large it is there.

pub mod companions;
pub mod crs;
pub mod keywords;
pub mod metadata;
pub mod wkt;

use self::crs::Crs;
use glam::DAffine2;

#[derive(Clone, Debug, Default)]
pub struct Georeference {
    /// From a sample's column and row to its easting and northing on the map.
    pub grid: Option<DAffine2>,
    pub crs: Option<Crs>,
}
