//! One finished catchment: its rock, sediment, lakes and rivers.

use super::{
    bedrock::{bedrock, bury, sharpened, support},
    cache::MemorySize,
    flood::FlowNode,
    grading::typical_rise,
    lakes::{Lake, find_lakes},
    network::Network,
    raster::{Extent, Raster},
    river_tracer::RiverTracer,
    rivers::River,
    sediment::{add_deltas, add_fans, add_shores, floors},
    settings::{Drainage, Rivers},
    uplift::Uplift,
    valleys::Valleys,
};
use glam::IVec2;
use std::sync::Arc;
use timberline_core::math::fast_max;

/// The lower limit of the sediment's thickness, in spacings. It is negative: the sediment surface is then under the
/// rock.
pub const LEAST_THICKNESS: f32 = -2.5;

/// The rock that holds up a river falls away this many times as steeply as a typical hillside.
const SUPPORT_STEEPNESS: f32 = 1.8;

/// The drainage area, in nodes, at which the flow channel is a half.
const HALF_FLOW_AREA: f32 = 30.0;

/// The eroded land that drains to one sector, with a margin around it. Heights are in metres.
pub struct Catchment {
    /// The sector that the catchment drains to, which identifies it.
    pub id: IVec2,
    pub rock: Raster<f32>,
    /// The least height of the rock, however deep other catchments would cut.
    pub support: Raster<f32>,
    /// The height of the sediment surface above the rock. It is negative in the hills.
    pub thickness: Raster<f32>,
    /// The flow channel, from 0 on divides toward 255 in the largest valleys.
    pub flow: Raster<u8>,
    pub lakes: Vec<Arc<Lake>>,
    pub rivers: Vec<Arc<River>>,
}

impl Catchment {
    /// Shapes the valleys, lakes, sediment and rivers along a solved network.
    pub fn shape(id: IVec2, network: &Network, uplift: &Uplift, drainage: &Drainage, rivers: &Rivers) -> Self {
        let mut valleys = Valleys::new(network, uplift, drainage, rivers);
        valleys.cut_down_to(&bedrock(&valleys));
        let mut rock = bedrock(&valleys);
        valleys.cut_down_to(&rock);
        valleys.dig_basins();
        let (lakes, under_lake) = find_lakes(&mut valleys);
        let mut sediment = floors(&valleys);
        bury(&mut rock, &valleys, &mut sediment);
        add_fans(&mut valleys, &under_lake, &mut sediment);
        let deltas = add_deltas(&valleys, &under_lake, &mut sediment);
        add_shores(&valleys, &lakes, &under_lake, &mut sediment);
        let support = support(&rock, &valleys, &under_lake, SUPPORT_STEEPNESS * typical_rise(drainage));
        sediment.merge(&rock, |sediment, rock| fast_max(sediment, rock + LEAST_THICKNESS * uplift.spacing));

        let surfaces = [&sharpened(&rock), &sediment];
        let tracer =
            RiverTracer { valleys: &valleys, lakes: &lakes, under_lake: &under_lake, deltas: &deltas, surfaces };
        let rivers = tracer.rivers().into_iter().map(Arc::new).collect();
        let mut thickness = sediment;
        thickness.merge(&rock, |sediment, rock| sediment - rock);
        Self {
            id,
            rock,
            support,
            thickness,
            flow: flow(network.uplift.extent, &network.flow_order, &network.areas),
            lakes: lakes.into_iter().map(Arc::new).collect(),
            rivers,
        }
    }
}

/// Maps each node's drainage area to the flow channel, from 0 to 255.
pub fn flow(extent: Extent, flow_order: &[FlowNode], areas: &[f32]) -> Raster<u8> {
    let mut flow = Raster::filled(extent, 0);
    for (flow_node, area) in flow_order.iter().zip(areas) {
        let size = (area - 1.0).sqrt();
        flow.values[flow_node.node as usize] = (255.0 * size / (size + HALF_FLOW_AREA.sqrt())) as u8;
    }
    flow
}

impl MemorySize for Catchment {
    fn bytes(&self) -> usize {
        let lakes: usize = self.lakes.iter().map(|lake| lake.mask.bytes()).sum();
        let rivers: usize = self.rivers.iter().map(|river| size_of_val(&river.points[..])).sum();
        3 * self.rock.bytes() + self.flow.bytes() + lakes + rivers
    }
}
