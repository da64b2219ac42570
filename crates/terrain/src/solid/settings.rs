//! The artist's settings for the cave systems.

use timberline_core::settings::{NAME, SEED, degrees, metres, settings};

settings! {
    struct Caves {
        /// Whether there are cave systems. Placed tunnels, arches and undercuts do not need it.
        enabled: bool = false;
        /// How many passages there are.
        amount: f32 = 0.5;
        /// How wide a typical passage is. Chambers are up to three times as wide.
        width: f32 = 12.0 => metres(4.0, 60.0).log();
        /// How far under the ground the caves go.
        depth: f32 = 90.0 => metres(15.0, 400.0).log();
        /// A passage opens where it meets a slope this steep, and ends under a gentler one.
        mouth_slope: f32 = 30.0 => degrees(0.0, 80.0);
        /// How rough and broken the walls are.
        roughness: f32 = 0.6;
        /// Gives different caves under the same land.
        seed: u32 = 0 => SEED;
        /// The name of the painted region that the caves keep to. If it is empty, they may be anywhere.
        region: String = String::new() => NAME;
        /// The name of the mask that the caves keep to, as it lies on the ground above them.
        mask: String = String::new() => NAME;
    }
}
