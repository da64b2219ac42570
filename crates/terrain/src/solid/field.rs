//! Whether a point in space is solid: under the ground and in no cave, or in an arch.

use super::{
    column::SolidColumns, column_query::ColumnQuery, features::SolidFeature, inputs::SolidInputs, rock::RockNoise,
    systems::CaveSystems,
};
use crate::{
    Terrain,
    area::{Area, SamplePoints},
    pipeline::changed_area::{ChangedArea, differing_entries},
    spatial_index::AreaIndex,
};
use glam::{DVec2, DVec3, Vec3Swizzles};

/// Signed distances are measured up to this many lattice steps from a feature.
pub const MARGIN_STEPS: f32 = 2.0;

/// A lattice leaves out features that are narrower than this many of its steps, because they would come out as rubble.
const LEAST_FEATURE_STEPS: f32 = 1.2;

/// The lattice step that a query of a single point assumes, in metres.
const FINEST_STEP: f32 = 0.1;

/// Nothing is planted within this many metres of a hole or an arch.
const PLANTING_GAP: f32 = 2.0;

/// The caves, tunnels, arches and undercuts of a world. As with the land, an answer depends on the position alone.
pub struct SolidField {
    systems: Option<CaveSystems>,
    features: AreaIndex<SolidFeature>,
    rock_noise: RockNoise,
}

impl SolidField {
    /// Returns `None` if the world is a plain heightfield.
    pub fn new(inputs: &SolidInputs) -> Option<Self> {
        let systems =
            inputs.systems.as_ref().and_then(|(caves, sea_level)| CaveSystems::new(caves, inputs.seed, *sea_level));
        let features = SolidFeature::all(&inputs.forms, &inputs.tunnels);
        let features: AreaIndex<_> = features.map(|feature| (feature.area(), feature)).collect();
        let is_plain = systems.is_none() && features.is_empty();
        (!is_plain).then(|| Self { systems, features, rock_noise: RockNoise::new(inputs.bed_thickness, inputs.seed) })
    }

    /// The ground whose heights or caves change, when the inputs go from `before` to `after` and the terrain changes
    /// within `terrain`.
    pub fn changed_area(before: &SolidInputs, after: &SolidInputs, terrain: ChangedArea) -> ChangedArea {
        let has_same_rock = (before.bed_thickness, before.seed) == (after.bed_thickness, after.seed);
        if (&before.systems, &before.masks) != (&after.systems, &after.masks) || !(has_same_rock || after.is_empty()) {
            return ChangedArea::Everywhere;
        }
        let forms = differing_entries(&before.forms, &after.forms);
        let tunnels = differing_entries(&before.tunnels, &after.tunnels);
        let changed = terrain.with(SolidFeature::all(forms, tunnels).map(|feature| feature.area()));
        match Self::new(after) {
            Some(solid) => solid.with_moved_caves(changed),
            None => changed,
        }
    }

    /// The cave systems, if they may reach into `area` and a lattice with this `step` can show them.
    fn systems_in(&self, terrain: &Terrain, area: Area, step: f32) -> Option<&CaveSystems> {
        self.systems.as_ref().filter(|systems| {
            let limit = terrain.masks().limit(&systems.settings.region, &systems.settings.mask);
            systems.settings.width >= LEAST_FEATURE_STEPS * step && limit.is_none_or(|limit| limit.may_cover(area))
        })
    }

    /// The placed features near `area` that a lattice with this `step` can show.
    fn features_in(&self, area: Area, step: f32) -> impl Iterator<Item = &SolidFeature> {
        let near = self.features.intersecting(area.grown((MARGIN_STEPS * step).into()));
        near.into_iter().map(|(_, feature)| feature).filter(move |feature| feature.size() >= LEAST_FEATURE_STEPS * step)
    }

    /// Whether a lattice with this `step` may find anything but ground in `area`.
    pub fn may_touch(&self, terrain: &Terrain, area: Area, step: f32) -> bool {
        self.systems_in(terrain, area, step).is_some() || self.features_in(area, step).next().is_some()
    }

    /// The least width, in metres, among the cave systems and the features for which `counts` is true.
    fn narrowest(&self, counts: impl Fn(&SolidFeature) -> bool) -> f32 {
        let features = self.features.all().iter().map(|(_, feature)| feature).filter(|feature| counts(feature));
        let of_systems = self.systems.iter().map(|systems| systems.settings.width);
        features.map(SolidFeature::size).chain(of_systems).fold(f32::MAX, f32::min)
    }

    /// The width of the narrowest cave or tunnel, in metres.
    pub fn narrowest_passage(&self) -> f32 {
        self.narrowest(|feature| matches!(feature, SolidFeature::Tunnel(_)))
    }

    /// The longest lattice step that still shows every feature, in metres.
    pub fn longest_step(&self) -> f32 {
        self.narrowest(|_| true) / LEAST_FEATURE_STEPS
    }

    /// How far the tallest arch in `area` rises above the ground, in metres.
    pub fn tallest_in(&self, area: Area) -> f32 {
        self.features.intersecting(area).iter().map(|(_, feature)| feature.height()).fold(0.0, f32::max)
    }

    /// Widens a change of the land to the caves that it moves. A feature takes its heights from the ground under all of
    /// it, and cave systems read the slope around each point.
    fn with_moved_caves(&self, changed: ChangedArea) -> ChangedArea {
        let touched = changed.rectangles().iter().flat_map(|&area| self.features.intersecting(area));
        let touched: Vec<_> = touched.map(|(area, _)| *area).collect();
        let reach = self.systems.as_ref().map_or(0.0, |systems| 2.0 * systems.slope_step());
        changed.grown(reach).with(touched)
    }

    /// The columns through `points`, whose ground heights are `grounds`, for a lattice with this `step`.
    pub fn solid_columns(
        &self,
        terrain: &Terrain,
        points: SamplePoints,
        grounds: &[f32],
        step: f32,
    ) -> SolidColumns<'_> {
        let mut query = ColumnQuery { terrain, points, grounds, margin: MARGIN_STEPS * step, found: Vec::new() };
        if points.count() > 0 {
            self.systems_in(terrain, points.area(), step)
                .into_iter()
                .for_each(|systems| systems.add_primitives(&mut query));
            self.features_in(points.area(), step).for_each(|feature| feature.add_primitives(&mut query));
        }
        SolidColumns::new(&self.rock_noise, query.margin, points.count(), query.found)
    }

    pub fn is_solid(&self, terrain: &Terrain, point: DVec3) -> bool {
        let points = SamplePoints::Points { xs: &[point.x], zs: &[point.z] };
        let (y, ground) = (point.y as f32, terrain.heights(points)[0]);
        let solid_columns = self.solid_columns(terrain, points, &[ground], FINEST_STEP);
        solid_columns.column(0, point.xz()).map_or(y < ground, |column| column.at(y).is_solid(y, ground))
    }

    /// For each point, whether something can stand on its ground, with no hole beside it and no arch over it.
    pub fn can_stand_at(&self, terrain: &Terrain, xs: &[f64], zs: &[f64]) -> Vec<bool> {
        let points = SamplePoints::Points { xs, zs };
        let grounds = terrain.heights(points);
        let solid_columns = self.solid_columns(terrain, points, &grounds, PLANTING_GAP / MARGIN_STEPS);
        let is_firm = |index: usize| {
            solid_columns.column(index, DVec2::new(xs[index], zs[index])).is_none_or(|column| {
                !column.primitives.iter().any(|primitive| primitive.adds_rock())
                    && column.at(grounds[index]).cave >= PLANTING_GAP
            })
        };
        (0..xs.len()).map(is_firm).collect()
    }
}
