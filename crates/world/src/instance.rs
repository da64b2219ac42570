//! One placed copy of a model: a tree, a rock, a plant or a prop.

use crate::forest::species::VARIANTS;
use glam::DVec2;

/// One copy of a model, standing at a position in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// The index of its model in the `ModelRegistry`. The tree species come first there.
    pub model: usize,
    /// Which of the model's [`VARIANTS`] meshes it uses.
    pub variant: usize,
    /// The position of its base, in metres east.
    pub x: f64,
    /// The height of its base, in metres.
    pub y: f32,
    /// The position of its base, in metres south.
    pub z: f64,
    /// Its rotation in degrees anticlockwise, seen from above.
    pub rotation: f32,
    /// The factor that multiplies the mesh's size.
    pub scale: f32,
    /// Its tint, from 0 for the model's cool tint to 1 for its warm one.
    pub tint: f32,
}

impl Instance {
    /// The index of its mesh in a list of every variant of every model.
    pub fn variant_index(&self) -> usize {
        self.model * VARIANTS + self.variant
    }

    /// The x and z of its base.
    pub fn base_xz(&self) -> DVec2 {
        DVec2::new(self.x, self.z)
    }
}

/// One tree of the forest.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct PlacedTree {
    /// The index of its species in [`World::species_names`](crate::World::species_names).
    pub species: usize,
    /// Which of the species' four meshes it uses.
    pub variant: usize,
    /// The position of the trunk's base, in metres east.
    pub x: f64,
    /// The height of the trunk's base, in metres.
    pub y: f32,
    /// The position of the trunk's base, in metres south.
    pub z: f64,
    /// Its rotation in degrees anticlockwise, seen from above.
    pub rotation: f32,
    /// The factor that multiplies the mesh's size.
    pub scale: f32,
    /// Its tint, from 0 for the species' cool tint to 1 for its warm one.
    pub tint: f32,
}

impl PlacedTree {
    /// The public library's view of an instance, whose model must be a tree species.
    pub(crate) fn from_instance(instance: Instance) -> Self {
        let Instance { model, variant, x, y, z, rotation, scale, tint } = instance;
        Self { species: model, variant, x, y, z, rotation, scale, tint }
    }
}
