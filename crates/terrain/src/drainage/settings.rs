//! The artist's settings for valleys, rivers and lakes.

use timberline_core::settings::{degrees, metres, range, settings};

settings! {
    struct Drainage {
        /// Whether running water cuts valleys into the layers, and leaves rivers and lakes in them.
        enabled: bool = false;
        /// Finds the rivers and lakes of the Heightmap layers, and cuts no valleys. Other land gets none.
        keep_shape: bool = false;
        /// How deep valleys cut. At 0, rivers only cut through what dams them.
        depth: f32 = 1.0;
        /// How steep the sides of valleys are in high land. Low land is gentler.
        steepness: f32 = 40.0 => degrees(5.0, 65.0);
        /// About the distance from one side valley to the next. Rivers are up to 30 times as long.
        size: f32 = 1000.0 => metres(500.0, 4000.0).log();
        /// How much the hardness of the rock varies: hard rock makes gorges and falls, soft rock basins.
        rock_variety: f32 = 0.6;
        /// How much sediment settles in flat valley floors, fans and deltas.
        sediment: f32 = 0.5;
        /// How high scree piles up under cliffs.
        scree: f32 = 0.5;
        /// Turns V-shaped valleys into the troughs that glaciers leave.
        glacial: f32 = 0.0;
    }
}

settings! {
    struct Rivers {
        /// How many streams there are; 0 is dry land.
        streams: f32 = 0.5;
        /// How wide the rivers are. They widen downstream.
        width: f32 = 1.0 => range(0.25, 4.0).unit("×").log();
        /// How far the rivers wind on level ground.
        meanders: f32 = 0.6;
        /// How many lakes there are.
        lakes: f32 = 0.3;
        /// How many steep stretches become waterfalls, each with a plunge pool.
        falls: f32 = 0.0;
        /// How far the banks vary between cut bank, gravel bar and turf. At 0, gravel lines them all.
        bank_variety: f32 = 0.0;
    }
}

/// The number of lattice nodes from one side valley to the next.
const NODES_PER_VALLEY: f32 = 8.0;

impl Drainage {
    /// Whether water carves valleys. With `keep_shape` it only finds rivers on the land as it is.
    pub fn carves_valleys(&self) -> bool {
        self.enabled && !self.keep_shape
    }

    /// The distance between the lattice's nodes, in metres.
    pub(super) fn spacing(&self) -> f32 {
        self.size / NODES_PER_VALLEY
    }
}

/// The drainage area of the smallest stream, in nodes, with the Streams setting at 1.
const LEAST_STREAM_AREA: f32 = 24.0;

impl Rivers {
    /// The drainage area at which a stream starts, in nodes.
    pub(super) fn source_area(&self) -> f32 {
        LEAST_STREAM_AREA / (self.streams * self.streams)
    }
}
