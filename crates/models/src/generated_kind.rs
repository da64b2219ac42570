//! The kinds of generated model other than trees, and the parameters of their textures.

use timberline_core::{colour::Colour, settings::choice};

choice! {
    enum GeneratedKind {
        Boulder,
        Slab,
        Stones,
        Fern,
        Flowers,
        Reeds,
        Stump,
        Log,
        Snag,
        Windthrow,
        Twigs,
        Litter,
        Hummock,
        Carpet,
        Tuft,
    }
}

impl GeneratedKind {
    /// Whether the model is rotated on a slope so that its +Z axis points uphill. A log then lies across the slope, and
    /// a clump spreads up it, so that no part of either hangs in the air.
    pub fn faces_uphill(self) -> bool {
        matches!(self, Self::Log | Self::Snag | Self::Windthrow | Self::Stones | Self::Flowers | Self::Reeds)
    }

    /// Whether the model lies on the ground and so follows its slope, unlike one that grows straight up.
    pub fn lies_on_ground(self) -> bool {
        self.is_rock() || self.is_floor() || matches!(self, Self::Log | Self::Windthrow | Self::Twigs | Self::Carpet)
    }

    pub fn is_rock(self) -> bool {
        matches!(self, Self::Boulder | Self::Slab | Self::Stones)
    }

    pub fn is_plant(self) -> bool {
        matches!(self, Self::Fern | Self::Flowers | Self::Reeds | Self::Carpet | Self::Tuft)
    }

    /// Whether the model is a piece of the forest's floor itself.
    pub fn is_floor(self) -> bool {
        matches!(self, Self::Litter | Self::Hummock)
    }

    /// Whether the model is large and solid enough to stand out of a winter's snow.
    pub fn shows_above_snow(self) -> bool {
        matches!(
            self,
            Self::Boulder | Self::Slab | Self::Reeds | Self::Stump | Self::Log | Self::Snag | Self::Windthrow
        )
    }

    /// Whether the model is too small, or too well hidden by trees, to be seen from far away.
    pub fn is_small(self) -> bool {
        !matches!(self, Self::Boulder | Self::Slab | Self::Reeds)
    }
}

/// Everything that the texture of a generated model depends on.
#[derive(Clone, Copy, PartialEq)]
pub struct TextureParameters {
    pub kind: GeneratedKind,
    /// The colour of a rock, of a flower's petals, or of fallen leaves.
    pub colour: Colour,
    /// The season, from 0 for spring to 3 for winter.
    pub season: f32,
    /// How much moss and lichen grow on rock, from 0 to 1.
    pub moss: f32,
}
