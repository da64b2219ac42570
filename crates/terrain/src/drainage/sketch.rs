//! The valleys for the first picture after an edit. Only the catchments that fill that picture are solved, and the land
//! before the edit stands in for the others.

use super::{
    catchment::Catchment,
    divides::SECTOR_NODES,
    raster::Raster,
    sector::{FLOW, ROCK, SEDIMENT, Sector},
    valley_cache::ValleyCache,
};
use glam::{DVec2, IVec2};
use rayon::prelude::*;
use std::{collections::HashMap, sync::Arc};
use timberline_core::colour::to_unorm8;

/// The sketched sectors fill this share of the picture's ground, and the solved catchments this share of those.
const SKETCHED_SHARE: f32 = 0.95;

/// A spot of ground that a picture shows.
#[derive(Clone, Copy)]
pub struct ShownGround {
    pub point: DVec2,
    /// How much of the picture the spot fills, in any unit that all spots share.
    pub size: f32,
}

/// The places with the largest summed sizes, which together have [`SKETCHED_SHARE`] of the whole. There are at least
/// `least` of them, if there are that many.
fn most_shown(sizes: impl Iterator<Item = (IVec2, f32)>, least: usize) -> Vec<IVec2> {
    let mut sums = HashMap::<_, f32>::new();
    for (place, size) in sizes {
        *sums.entry(place).or_default() += size;
    }
    let mut sums: Vec<_> = sums.into_iter().collect();
    sums.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.to_array().cmp(&b.0.to_array())));
    let mut missing = SKETCHED_SHARE * sums.iter().map(|(_, size)| size).sum::<f32>();
    let mut chosen = Vec::new();
    for (place, size) in sums {
        if missing > 0.0 || chosen.len() < least {
            chosen.push(place);
        }
        missing -= size;
    }
    chosen
}

/// Sketches the unsolved sectors that fill the picture, on all of Rayon's threads. More threads solve more of it.
pub(super) fn sketch_sectors(valleys: &ValleyCache, picture: &[ShownGround]) -> HashMap<IVec2, Arc<Sector>> {
    let threads = rayon::current_num_threads();
    let divides = &valleys.flow.divides;
    let node_of = |spot: &ShownGround| (spot.point / f64::from(divides.uplift.spacing)).floor().as_ivec2();
    let sector_of = |spot: &ShownGround| node_of(spot).div_euclid(IVec2::splat(SECTOR_NODES));

    let mut sectors = most_shown(picture.iter().map(|spot| (sector_of(spot), spot.size)), threads / 2);
    sectors.retain(|&sector| valleys.cached_sector(sector).is_none());
    divides.solve_labels_around(&sectors, &|| false);

    let finders: HashMap<_, _> = sectors.iter().map(|&sector| (sector, divides.catchment_finder(sector))).collect();
    let in_catchment = |spot: &ShownGround| Some((finders.get(&sector_of(spot))?(node_of(spot))?, spot.size));
    let shown_catchments = most_shown(picture.iter().filter_map(in_catchment), threads);
    shown_catchments.into_par_iter().with_max_len(1).for_each(|id| drop(valleys.catchments(&[id])));

    sectors.into_par_iter().with_max_len(1).map(|sector| (sector, sketch_sector(valleys, sector))).collect()
}

/// Merges the solved catchments that reach into a sector with what the sector's stand-in has beyond them.
fn sketch_sector(valleys: &ValleyCache, sector: IVec2) -> Arc<Sector> {
    let ids = valleys.catchments_near(sector);
    let mut solved: Vec<_> = ids.iter().filter_map(|&id| valleys.cached_catchment(id)).collect();
    let Some(stand_in) = valleys.flow.stand_ins.peek(sector).filter(|_| solved.len() < ids.len()) else {
        return valleys.sector(sector);
    };
    let mut rest = as_catchment(&stand_in, |id| solved.iter().all(|catchment| catchment.id != id));
    for catchment in &solved {
        leave_out(&mut rest, &valleys.flow.network(catchment.id).members);
    }
    solved.push(Arc::new(rest));
    Arc::new(Sector::assemble(sector, valleys.flow.uplift(), &solved))
}

/// A whole sector as one catchment. It has the rivers of the catchments that `keeps_rivers` accepts.
fn as_catchment(sector: &Sector, keeps_rivers: impl Fn(IVec2) -> bool) -> Catchment {
    /// This is added to the sector's position to give an ID that no true catchment has.
    const UNUSED_IDS: i32 = i32::MAX / 2;
    let known = sector.nodes.extent;
    // Assembling a sector reads one node more than it keeps.
    let extent = known.grown(1);
    let at = |node: IVec2| &sector.nodes[node.clamp(known.first, known.last())];
    let rivers = sector.rivers.iter().filter(|((row, column, _), _)| keeps_rivers(IVec2::new(*column, *row)));
    Catchment {
        id: sector.first / SECTOR_NODES + UNUSED_IDS,
        rock: Raster::from_fn(extent, |node| at(node)[ROCK]),
        support: Raster::filled(extent, f32::MIN),
        thickness: Raster::from_fn(extent, |node| at(node)[SEDIMENT] - at(node)[ROCK]),
        flow: Raster::from_fn(extent, |node| to_unorm8(at(node)[FLOW])),
        lakes: sector.lakes.items().to_vec(),
        rivers: rivers.map(|(_, river)| river.clone()).collect(),
    }
}

/// Makes a catchment give way to any other on the nodes that are `members`.
fn leave_out(catchment: &mut Catchment, members: &Raster<bool>) {
    catchment.rock.merge(members, |rock, is_member| if is_member { f32::MAX } else { rock });
    catchment.thickness.merge(members, |thickness, is_member| if is_member { f32::MIN } else { thickness });
    catchment.flow.merge(members, |flow, is_member| if is_member { 0 } else { flow });
    catchment.lakes.retain(|lake| members.get(lake.mask.extent.first + lake.mask.extent.size / 2) != Some(true));
}
