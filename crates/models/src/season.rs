//! The time of year, as far as a model's textures show it.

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
}
