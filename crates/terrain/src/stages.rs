//! The stages that make the land, in the order that they act.

use crate::{
    drainage::{
        flow_network::FlowNetwork,
        on_heightmap::{HeightmapFlow, HeightmapRivers},
        preview_lift::PreviewLift,
        river_channels::RiverChannels,
        sediment_cover::SedimentCover,
        valley_carving::ValleyCarving,
    },
    earthworks::stage::EarthworksStage,
    filters::{self, stack::FilterStack},
    landforms::stage::Landforms,
    layers::Layers,
    moisture::Moisture,
    pipeline::stage::{AFTER_EROSION, BEFORE_EROSION, StageVisitor},
    strokes::stage::Sculpting,
};

/// Shows each stage to `visitor`, in order. Building the land and finding what an edit changes both walk this list.
pub fn visit_stages(visitor: &mut impl StageVisitor) {
    // The land before any water has run on it.
    visitor.visit::<Layers>();
    visitor.visit::<Landforms<BEFORE_EROSION>>();
    visitor.visit::<Sculpting<BEFORE_EROSION>>();

    // Water cuts valleys, gullies and terraces work on the bare rock, and sediment then covers the valley floors.
    visitor.visit::<FlowNetwork>();
    visitor.visit::<ValleyCarving>();
    filters::visit_filters(visitor);
    visitor.visit::<SedimentCover>();

    // A heightmap that keeps its shape gets no valleys. Its rivers are traced on the land as it is.
    visitor.visit::<HeightmapFlow>();
    visitor.visit::<HeightmapRivers>();

    visitor.visit::<Landforms<AFTER_EROSION>>();
    visitor.visit::<FilterStack>();
    visitor.visit::<Sculpting<AFTER_EROSION>>();

    // River beds come after the brushes, so that no stroke buries a river or leaves it hanging.
    visitor.visit::<RiverChannels>();
    visitor.visit::<PreviewLift>();

    visitor.visit::<EarthworksStage>();
    visitor.visit::<Moisture>();
}
