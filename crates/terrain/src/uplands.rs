//! All that an artist adds to the land at one stage, before erosion or after: landforms and ridges.

use crate::{
    area::SamplePoints,
    buckets::AreaIndex,
    landforms::{
        relief::{FormRelief, VolcanoPart},
        settings::{Landform, LandformKind},
    },
    paths::{ridge::PathRidge, settings::PathKind},
    shape::{ImageUse, Shape},
};
use timberline_core::{Error, simd::Simd};

enum Upland {
    Form(Box<FormRelief>),
    Ridge(Box<PathRidge>),
}

impl Upland {
    fn reach(&self) -> (f32, f32) {
        match self {
            Self::Form(form) => form.reach(),
            Self::Ridge(ridge) => (0.0, ridge.highest()),
        }
    }
}

pub struct Uplands {
    all: AreaIndex<Upland>,
    sea_level: f32,
}

impl Uplands {
    /// A stamp whose picture cannot be read is left out, and goes into `faults` with the cause.
    pub fn new(shape: &Shape, before_erosion: bool, sea_level: f32, faults: &mut Vec<(ImageUse, Error)>) -> Self {
        let is_staged = |form: &Landform| {
            form.before_erosion == before_erosion || (form.kind == LandformKind::Volcano && !before_erosion)
        };
        let forms = shape
            .landforms
            .iter()
            .enumerate()
            .filter(|(_, form)| form.enabled && form.kind.is_upland() && is_staged(form));
        let forms = forms.filter_map(|(index, form)| {
            let mut relief =
                FormRelief::new(form).map_err(|fault| faults.push((ImageUse::Stamp(index), fault))).ok()?;
            if form.before_erosion != before_erosion {
                relief.part = VolcanoPart::Vent;
            }
            Some((relief.area(), Upland::Form(Box::new(relief))))
        });
        let paths = shape.paths.iter();
        let ridges =
            paths.filter(|path| path.enabled && path.kind == PathKind::Ridge && path.before_erosion == before_erosion);
        let ridges = ridges.filter_map(PathRidge::new).map(|ridge| (ridge.area(), Upland::Ridge(Box::new(ridge))));
        Self { all: forms.chain(ridges).collect(), sea_level }
    }

    /// Whether any may lie within `margin` of `places`.
    pub fn are_near(&self, places: SamplePoints, margin: f64) -> bool {
        !self.all.near(places, margin).is_empty()
    }

    pub fn raise(&self, simd: Simd, places: SamplePoints, heights: &mut [f32]) {
        for (_, upland) in self.all.near(places, 0.0) {
            match upland {
                Upland::Form(form) => form.raise(simd, places, heights, self.sea_level),
                Upland::Ridge(ridge) => ridge.raise(simd, places, heights),
            }
        }
    }

    /// Widens the bounds of the land under them by the most that they can pile up.
    pub fn bounds(&self, (low, high): (f32, f32)) -> (f32, f32) {
        let mut bounds = (low, high);
        for (area, upland) in self.all.all() {
            let reaches = self.all.touching(*area).into_iter().map(|(_, other)| other.reach());
            let (down, up) = reaches.fold((0.0, 0.0), |sum, reach| (sum.0 + reach.0, sum.1 + reach.1));
            let is_island = matches!(upland, Upland::Form(form) if form.is_island());
            let foot = if is_island { high.max(self.sea_level) } else { high };
            bounds = (bounds.0.min(low + down), bounds.1.max(foot + up));
        }
        bounds
    }
}
