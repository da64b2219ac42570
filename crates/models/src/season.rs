//! The time of year, as far as a model's textures show it.

/// The first leaves fall at this season, and the last.
pub const LEAF_FALL: [f32; 2] = [2.15, 2.95];

#[derive(Clone, Copy, PartialEq)]
pub struct Season {
    /// 0 is spring, 1 summer, 2 autumn and 3 winter.
    pub number: f32,
    /// How much snow lies on the branches, from 0 to 1.
    pub snow: f32,
}

impl Season {
    pub fn without_snow(number: f32) -> Self {
        Self { number, snow: 0.0 }
    }

    pub fn share_of_leaves_fallen(self) -> f32 {
        ((self.number - LEAF_FALL[0]) / (LEAF_FALL[1] - LEAF_FALL[0])).clamp(0.0, 1.0)
    }
}
