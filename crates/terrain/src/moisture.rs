//! The last stage: how moist the ground is, and the climate over it. It changes no height.

use crate::{
    area::{Area, SamplePoints},
    climate::{Climate, ClimateField},
    drainage::{river_channels::RiverChannels, runoff::Runoff},
    noise::{Basis, LatticeMapping, Noise, coherent},
    pipeline::{
        request::{Request, WantedChannels},
        stage::{HeightBounds, InputSource, Pipeline, Stage, UpstreamBounds},
    },
    samples::Samples,
};
use timberline_core::{hash, math::saturate};

/// The moisture of ground that nothing makes wetter or drier.
const USUAL_MOISTURE: f32 = 0.5;
/// The width of damp and dry regions, in metres.
const REGION_SIZE: f64 = 1300.0;
/// How far the damp and dry regions move the moisture from its usual value.
const REGION_STRENGTH: f32 = 0.45;
/// On land with rivers, the regions keep this share of their strength, and the flow of water decides the rest.
const REGION_SHARE_WITH_RIVERS: f32 = 0.6;
/// The moisture that is added per unit of flow above the usual flow.
const FLOW_MOISTURE: f32 = 0.55;
/// The moisture that is added on a river's bank or a lake's shore.
const BANK_MOISTURE: f32 = 0.4;
/// The moisture that a ridge loses, and that a crease gains.
const RIDGE_DRYNESS: f32 = 0.35;

pub struct Moisture {
    /// The noise that makes broad damp and dry regions.
    regions: Noise,
    has_rivers: bool,
    pub climate: ClimateField,
}

impl Stage for Moisture {
    /// The world's seed, and its climate.
    type Inputs = (u32, Climate);

    fn inputs(source: &InputSource) -> Option<Self::Inputs> {
        Some((source.settings.seed, source.settings.shape.climate.clone()))
    }

    fn build(&(seed, ref climate): &Self::Inputs, upstream: &Pipeline, _: Option<&Self>) -> Option<Self> {
        let climate = ClimateField::new(climate, seed);
        let seed = hash::purpose(seed, "moisture");
        let regions =
            Noise { basis: Basis::Perlin, mapping: LatticeMapping::axis_aligned(REGION_SIZE).shifted(seed), seed };
        Some(Self { regions, climate, has_rivers: upstream.stage::<RiverChannels>().is_some() })
    }

    fn apply(&self, request: Request, samples: &mut Samples) {
        if !request.wanted.moisture {
            return;
        }
        let mut moisture = self.regional_moisture(request);
        for (wet, runoff) in moisture.iter_mut().zip(&samples.runoff) {
            if self.has_rivers {
                *wet = REGION_SHARE_WITH_RIVERS * *wet + FLOW_MOISTURE * (runoff.flow - Runoff::AVERAGE_FLOW);
            }
            *wet += BANK_MOISTURE * runoff.water_proximity;
        }
        request.simd.run(
            #[inline(always)]
            || {
                for (wet, ridge) in moisture.iter_mut().zip(&samples.ridges) {
                    *wet = saturate(USUAL_MOISTURE + *wet - RIDGE_DRYNESS * ridge);
                }
            },
        );
        samples.moisture = moisture;
    }

    fn bounds(&self, region: Area, upstream: UpstreamBounds) -> HeightBounds {
        upstream(region)
    }

    fn needs(&self, wanted: WantedChannels) -> WantedChannels {
        WantedChannels {
            ridges: wanted.moisture,
            runoff: wanted.moisture && self.has_rivers,
            ..WantedChannels::HEIGHTS_ONLY
        }
    }
}

impl Moisture {
    /// How much moister than usual the broad regions make each point.
    fn regional_moisture(&self, Request { points, simd, .. }: Request) -> Vec<f32> {
        match points {
            SamplePoints::Grid { xs, zs } => {
                coherent::sum(simd, &[(self.regions.clone(), REGION_STRENGTH)], 0.0, xs, zs)
            }
            SamplePoints::Points { xs, zs } => {
                let mut values = vec![0.0; xs.len()];
                self.regions.sample(simd, xs, zs, &mut values);
                values.iter_mut().for_each(|value| *value *= REGION_STRENGTH);
                values
            }
        }
    }
}
