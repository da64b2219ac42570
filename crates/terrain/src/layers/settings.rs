//! The settings of one layer of the land, and of the mask that limits it.

use crate::heightmap::settings::Image;
use timberline_core::settings::{ALTITUDE, NAME, SEED, choice, degrees, metres, range, settings};

choice! {
    enum Kind {
        Perlin,
        Simplex,
        Ridged,
        Billow,
        Cellular,
        Dunes,
        Classic,
        Heightmap,
    }
}

choice! {
    enum Blend {
        Add,
        Multiply,
        Min,
        Max,
        Replace,
    }
}

choice! {
    enum MaskKind {
        Everywhere,
        Height,
        Noise,
        Region,
        Mask,
    }
}

settings! {
    struct Layer {
        /// What the panel calls this layer.
        name: String = "Hills".into() => NAME;
        /// Whether the layer shapes the land.
        enabled: bool = true;
        /// While any layer is solo, only the solo layers shape the land, in exports too.
        solo: bool = false;
        /// Perlin and Simplex roll, Ridged makes crests, Billow makes valleys between domes, Cellular makes cones,
        /// Dunes makes sand waves, Classic is Terrust's Perlin, and Heightmap reads an image.
        kind: Kind = Kind::Perlin;
        /// How the layer combines with the layers before it. Multiply reads heights as percentages: 50 makes the land
        /// half as tall again.
        blend: Blend = Blend::Add;
        /// The width of the largest features.
        feature_size: f64 = 600.0 => metres(1.0, 100_000.0).log();
        /// How far the largest features rise.
        height: f32 = 60.0 => metres(0.0, 8000.0).log();
        /// Lifts or sinks the whole layer.
        offset: f32 = 0.0 => metres(-4000.0, 4000.0);
        /// How many copies of the pattern are added, each half the size of the one before.
        octaves: u32 = 1 => range(1.0, 12.0);
        /// The height of each octave as a share of the one before.
        roughness: f32 = 0.5;
        /// Turns the pattern.
        rotation: f32 = 0.0 => degrees(-180.0, 180.0);
        /// Stretches the features in one direction, to make ranges.
        stretch: f32 = 1.0 => range(0.1, 10.0).unit("×").log();
        /// Gives this layer a different pattern, and leaves the other layers alone.
        seed: u32 = 0 => SEED;
        /// Where the layer applies.
        mask: Mask = Mask::default();
        /// The image that a Heightmap layer reads.
        image: Image = Image::default();
    }
}

settings! {
    struct Mask {
        /// Limits the layer by the height of the layers before it, to large patches of noise, to a painted region, or
        /// by one of the world's masks.
        by: MaskKind = MaskKind::Everywhere;
        /// By height: the height at which the layer starts.
        above: f32 = 0.0 => ALTITUDE;
        /// By height: the layer reaches full strength this much higher.
        fade: f32 = 200.0 => metres(1.0, 4000.0).log();
        /// By noise: the width of the patches.
        region_size: f64 = 12_000.0 => metres(100.0, 200_000.0).log();
        /// By noise: the share of the world that the patches cover.
        coverage: f32 = 0.5;
        /// By noise: how gradual the edges of the patches are.
        softness: f32 = 0.4 => range(0.01, 1.0);
        /// By noise: layers with the same mask seed and size get the same patches.
        seed: u32 = 0 => SEED;
        /// Swaps where the layer applies and where it does not.
        invert: bool = false;
        /// By region: the name of the painted region.
        region: String = String::new() => NAME;
        /// By mask: the name of the mask. It reads the land of the layers before this one.
        name: String = String::new() => NAME;
    }
}
