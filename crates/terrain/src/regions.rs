//! Areas that an artist paints, to limit a layer, a species or a scatter, or to carry a biome.

use crate::{
    area::{Area, SamplePoints},
    buckets::AreaIndex,
    noise::Noise,
    pipeline::changed_area::differing_entries,
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{
    hash,
    math::{ease, larger, limit, smaller},
    settings::{ALTITUDE, Limits, NAME, at_most, metres, settings},
    simd::Simd,
};

pub const MAX_REGIONS: usize = 64;
pub const MAX_DISCS: usize = 20_000;
pub const SOFTNESSES: Limits = metres(1.0, 10_000.0).log();

/// The edge wanders by up to this share of the softness.
const RAGGEDNESS: f32 = 0.5;

settings! {
    struct Region {
        /// What the panel calls this region, and what layers, species and scatters refer to it by.
        name: String = "Region".into() => NAME;
        /// The distance over which it fades at its edge.
        softness: f32 = 60.0 => SOFTNESSES;
        /// The preset whose ground colours and forest it has. If it is empty, it has the world's own.
        biome: String = String::new() => NAME;
        /// Lifts that preset's colour bands, tree line and snow line, to suit high land.
        biome_lift: f32 = 0.0 => ALTITUDE.log();
        /// The discs (x, z, radius) that it is painted with, in order. A negative radius erases.
        discs: Vec<[f64; 3]> = Vec::new() => at_most(MAX_DISCS);
    }
}

impl Region {
    /// The same region with only the settings that decide what it covers.
    pub(crate) fn without_biome(&self) -> Self {
        Self { biome: String::new(), biome_lift: 0.0, ..self.clone() }
    }

    /// How far from its rim a disc has any effect.
    fn fringe(&self) -> f32 {
        (0.5 + RAGGEDNESS) * self.softness
    }

    pub(crate) fn area_of_disc(&self, &[x, z, radius]: &[f64; 3]) -> Area {
        Area::around([DVec2::new(x, z)]).grown(radius.abs() + f64::from(self.fringe()))
    }

    /// Holds all of it.
    pub fn area(&self) -> Area {
        self.discs.iter().map(|disc| self.area_of_disc(disc)).fold(Area::NOWHERE, Area::union)
    }
}

/// The ground on which any region differs between the two lists.
pub fn changed_areas(before: &[Region], after: &[Region]) -> Vec<Area> {
    let without_discs = |region: &Region| Region { discs: Vec::new(), ..region.clone() };
    match differing_entries(before, after).collect::<Vec<_>>()[..] {
        // While one region is being painted, only the ground under its new discs changes.
        [old, new] if before.len() == after.len() && without_discs(old) == without_discs(new) => {
            let discs = differing_entries(&old.discs, &new.discs);
            vec![discs.map(|disc| new.area_of_disc(disc)).fold(Area::NOWHERE, Area::union)]
        }
        ref changed => changed.iter().map(|region| region.area()).collect(),
    }
}

/// A region, prepared for sampling.
pub struct RegionMask {
    settings: Region,
    discs: AreaIndex<[f64; 3]>,
    ragged: [Noise; 2],
}

impl RegionMask {
    pub fn new(region: &Region) -> Self {
        let noise = |size: f32, purpose| Noise::perlin((size * region.softness).into(), hash::purpose(0, purpose));
        Self {
            settings: region.clone(),
            discs: region.discs.iter().map(|disc| (region.area_of_disc(disc), *disc)).collect(),
            ragged: [noise(1.6, "region bays"), noise(0.4, "region frays")],
        }
    }

    pub fn may_cover(&self, area: Area) -> bool {
        self.discs.touching(area).iter().any(|(_, disc)| disc[2] > 0.0)
    }

    /// From 0 outside to 1 inside, at each place.
    pub fn weights(&self, places: SamplePoints) -> Vec<f32> {
        let discs = self.discs.near(places, 0.0);
        if discs.is_empty() {
            return vec![0.0; places.count()];
        }
        let fringe = self.settings.fringe();
        // How far inside each place is.
        let mut depths = vec![-fringe; places.count()];
        for &(area, [x, z, radius]) in discs {
            places.each_within(area, |index, point| {
                let inside = radius.abs() as f32 - (point - DVec2::new(x, z)).as_vec2().length();
                let inside = limit(inside, -fringe, fringe);
                depths[index] =
                    if radius > 0.0 { larger(depths[index], inside) } else { smaller(depths[index], -inside) };
            });
        }
        let [bays, frays] = self.ragged.each_ref().map(|noise| noise.values(Simd::best(), places));
        for ((depth, bay), fray) in depths.iter_mut().zip(bays).zip(frays) {
            *depth =
                ease(*depth / self.settings.softness + 0.5 + RAGGEDNESS * limit(0.8 * bay + 0.4 * fray, -1.0, 1.0));
        }
        depths
    }
}

/// In the order of the world's regions.
#[derive(Clone, Default)]
pub struct RegionMasks(pub Vec<Arc<RegionMask>>);

impl RegionMasks {
    pub fn new(regions: &[Region]) -> Self {
        Self(regions.iter().map(|region| Arc::new(RegionMask::new(region))).collect())
    }

    /// The masks of `regions`. Each region that an edit left alone shares its mask with this list.
    pub fn edited(&self, regions: &[Region]) -> Self {
        let mask = |region: &Region| {
            let kept = self.0.iter().find(|mask| mask.settings == *region);
            kept.cloned().unwrap_or_else(|| Arc::new(RegionMask::new(region)))
        };
        Self(regions.iter().map(mask).collect())
    }

    /// The first of that name. None for an empty name, which stands for everywhere.
    pub fn named(&self, name: &str) -> Option<Arc<RegionMask>> {
        self.0.iter().find(|region| region.settings.name == name && !name.is_empty()).cloned()
    }
}
