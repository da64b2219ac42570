//! Areas that an artist paints, to limit a layer, a species or a scatter, or to carry a biome.

use crate::{
    area::{Area, SamplePoints},
    noise::Noise,
    pipeline::changed_area::differing_entries,
    spatial_index::AreaIndex,
};
use glam::DVec2;
use std::sync::Arc;
use timberline_core::{
    hash,
    math::{ease, fast_clamp, fast_max, fast_min},
    settings::{ALTITUDE, Limits, NAME, at_most, metres, settings},
    simd::Simd,
};

pub const MAX_REGIONS: usize = 64;
pub const MAX_DISCS: usize = 20_000;
/// The allowed range of a region's softness.
pub const SOFTNESS_LIMITS: Limits = metres(1.0, 10_000.0).log();

/// Noise moves a region's edge by up to this fraction of its softness.
const RAGGEDNESS: f32 = 0.5;

settings! {
    struct Region {
        /// What the panel calls this region, and what layers, species and scatters refer to it by.
        name: String = "Region".into() => NAME;
        /// The distance over which the region fades at its edge.
        softness: f32 = 60.0 => SOFTNESS_LIMITS;
        /// The preset whose ground colours and forest the region has. Leave it empty to use the world's own.
        biome: String = String::new() => NAME;
        /// Raises the biome's colour bands, tree line and snow line, to suit high land.
        biome_lift: f32 = 0.0 => ALTITUDE.log();
        /// The discs (x, z, radius) that the region is painted with, in order. A negative radius erases.
        discs: Vec<[f64; 3]> = Vec::new() => at_most(MAX_DISCS);
    }
}

impl Region {
    /// A copy of the region with its biome settings reset, since they do not affect what it covers.
    pub(crate) fn without_biome(&self) -> Self {
        Self { biome: String::new(), biome_lift: 0.0, ..self.clone() }
    }

    /// How far from its rim a disc has any effect, in metres.
    fn edge_width(&self) -> f32 {
        (0.5 + RAGGEDNESS) * self.softness
    }

    /// The bounding rectangle of the ground that one disc affects.
    pub(crate) fn disc_area(&self, &[x, z, radius]: &[f64; 3]) -> Area {
        Area::bounding([DVec2::new(x, z)]).grown(radius.abs() + f64::from(self.edge_width()))
    }

    /// The bounding rectangle of the ground that any of the region's discs affects.
    pub fn area(&self) -> Area {
        self.discs.iter().map(|disc| self.disc_area(disc)).fold(Area::NOWHERE, Area::union)
    }
}

/// The ground on which any region differs between the two lists.
pub fn changed_areas(before: &[Region], after: &[Region]) -> Vec<Area> {
    let without_discs = |region: &Region| Region { discs: Vec::new(), ..region.clone() };
    match differing_entries(before, after).collect::<Vec<_>>()[..] {
        // While one region is being painted, only the ground under its new discs changes.
        [old, new] if before.len() == after.len() && without_discs(old) == without_discs(new) => {
            let discs = differing_entries(&old.discs, &new.discs);
            vec![discs.map(|disc| new.disc_area(disc)).fold(Area::NOWHERE, Area::union)]
        }
        // A name stands for the first region that has it, so a change to one region can bring a namesake into use.
        ref changed => {
            let is_affected = |region: &&Region| changed.iter().any(|other| other.name == region.name);
            before.iter().chain(after).filter(is_affected).map(Region::area).collect()
        }
    }
}

/// A region, prepared for sampling.
pub struct RegionMask {
    settings: Region,
    discs: AreaIndex<[f64; 3]>,
    /// A coarse and a fine noise, which make the edge irregular.
    edge_noise: [Noise; 2],
}

impl RegionMask {
    pub fn new(region: &Region) -> Self {
        let noise = |size: f32, purpose| Noise::perlin((size * region.softness).into(), hash::purpose(0, purpose));
        Self {
            settings: region.clone(),
            discs: region.discs.iter().map(|disc| (region.disc_area(disc), *disc)).collect(),
            edge_noise: [noise(1.6, "region bays"), noise(0.4, "region frays")],
        }
    }

    /// Whether the region may have a weight above 0 anywhere in `area`.
    pub fn may_cover(&self, area: Area) -> bool {
        self.discs.intersecting(area).iter().any(|(_, disc)| disc[2] > 0.0)
    }

    /// The region's weight at each point, from 0 outside to 1 inside.
    pub fn weights(&self, points: SamplePoints) -> Vec<f32> {
        let discs = self.discs.near(points, 0.0);
        if discs.is_empty() {
            return vec![0.0; points.count()];
        }
        let edge_width = self.settings.edge_width();
        // Each point's signed distance from the edge in metres, positive inside.
        let mut depths = vec![-edge_width; points.count()];
        for &(area, [x, z, radius]) in discs {
            points.for_each_within(area, |index, point| {
                let inside = radius.abs() as f32 - (point - DVec2::new(x, z)).as_vec2().length();
                let inside = fast_clamp(inside, -edge_width, edge_width);
                depths[index] =
                    if radius > 0.0 { fast_max(depths[index], inside) } else { fast_min(depths[index], -inside) };
            });
        }
        let [coarse_values, fine_values] = self.edge_noise.each_ref().map(|noise| noise.values(Simd::best(), points));
        for ((depth, coarse), fine) in depths.iter_mut().zip(coarse_values).zip(fine_values) {
            let edge_shift = RAGGEDNESS * fast_clamp(0.8 * coarse + 0.4 * fine, -1.0, 1.0);
            *depth = ease(*depth / self.settings.softness + 0.5 + edge_shift);
        }
        depths
    }
}

/// The masks of all the world's regions, in the same order.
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

    /// The mask of the first region called `name`. Returns `None` if there is no such region, or if the name is empty,
    /// which stands for everywhere.
    pub fn named(&self, name: &str) -> Option<Arc<RegionMask>> {
        self.0.iter().find(|region| region.settings.name == name && !name.is_empty()).cloned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn removing_a_region_changes_the_ground_of_a_later_one_with_the_same_name() {
        let region = |name: &str, x| Region { name: name.into(), discs: vec![[x, 0.0, 100.0]], ..Region::default() };
        let before = [region("Wood", 0.0), region("Moor", 5000.0), region("Wood", 9000.0)];
        let changed = changed_areas(&before, &before[1..]);
        assert_eq!(before.map(|region| changed.contains(&region.area())), [true, false, true]);
    }
}
