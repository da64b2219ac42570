//! Tests of the borders between sectors, and of land whose catchment they disagree about.

use super::*;
use crate::drainage::{divides::Divides, network::Network, raster::Extent};
use glam::IVec2;

fn divides(world: &TestWorld) -> Divides {
    Divides::new(uplift(world), usize::MAX / 4)
}

#[test]
fn territories_share_out_every_node_along_borders_that_wander() {
    for (name, world) in worlds(1) {
        let divides = divides(&world);
        let sectors = Extent::square(IVec2::splat(-2), 4);
        let territories: Vec<_> = sectors.nodes().map(|sector| divides.territory(sector)).collect();
        let owner = |node: IVec2| {
            let owners: Vec<_> = (0..16).filter(|&index| territories[index].get(node) == Some(true)).collect();
            assert_eq!(owners.len(), 1, "{name}: {node}");
            owners[0]
        };
        let [mut border, mut straight] = [0, 0];
        for (along, across) in [(IVec2::X, IVec2::Y), (IVec2::Y, IVec2::X)] {
            for line in -40..40 {
                let nodes = (-40..40).map(|step| along * step + across * line);
                let is_border: Vec<_> = nodes.map(|node| owner(node) != owner(node + across)).collect();
                border += is_border.iter().filter(|&&is_border| is_border).count();
                straight += is_border.windows(10).filter(|stretch| !stretch.contains(&false)).count();
            }
        }
        // If the territories were squares, nine tenths of the border would start a straight stretch.
        assert!(straight * 30 < border, "{name}: {straight} of {border}");
    }
}

#[test]
fn land_that_sectors_disagree_about_drains_too() {
    for (name, world) in disputed_worlds() {
        let divides = divides(&world);
        let solve = |catchment| Network::solve(&divides, &world.terrain.drainage, catchment);
        let networks: Vec<_> = Extent::square(IVec2::splat(-3), 6).nodes().map(solve).collect();
        let all: usize = networks.iter().map(|network| network.flow_order.len()).sum();
        let connected_count: usize = networks.iter().map(|network| network.connected_count).sum();
        assert!(connected_count as f32 > 0.995 * all as f32, "{name}: {connected_count} of {all}");
    }
}

#[test]
fn no_lake_holds_up_a_summit_that_sectors_disagree_about() {
    let land = terrain(&world("valleys", 125));
    let [ground, water] = on_grid(around_origin(8000.0), 80, |points| land.heights_and_water(points));
    let highest = ground.iter().zip(&water).filter(|(ground, water)| water > ground).map(|(_, &water)| water);
    assert!(highest.fold(0.0, f32::max) < 1500.0);
}
