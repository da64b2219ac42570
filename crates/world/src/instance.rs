//! One placed copy of a model: a tree, a rock, a plant or a prop.

use glam::{Affine3A, DVec2, Mat3, Quat, Vec3};
use timberline_core::portable::{rotation_y, rotation_y_matrix};
use timberline_models::{MAX_VARIANTS, tree::growth::GrowthForm};

/// One copy of a model, standing at a position in the world.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Instance {
    /// The index of its model in the `ModelRegistry`. The tree species come first there.
    pub model: usize,
    /// Which of the model's meshes it uses.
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
    /// How far it leans with the slope, from 0 for upright to 1 for square to the ground.
    pub lean: f32,
    /// The direction in which its top points. It is straight up until the slope under it has been measured.
    pub up: Vec3,
}

impl Instance {
    /// An upright, untinted instance of the first model at the origin, to take unset fields from.
    pub const AT_ORIGIN: Self = Self {
        model: 0,
        variant: 0,
        x: 0.0,
        y: 0.0,
        z: 0.0,
        rotation: 0.0,
        scale: 1.0,
        tint: 0.5,
        lean: 0.0,
        up: Vec3::Y,
    };

    pub fn is_upright(&self) -> bool {
        self.up == Vec3::Y
    }

    /// Its whole rotation: first around the vertical, and then by the shortest arc from the vertical to `up`.
    pub fn orientation(&self) -> Quat {
        let turn = rotation_y(self.rotation.to_radians());
        if self.is_upright() { turn } else { Quat::from_rotation_arc(Vec3::Y, self.up) * turn }
    }

    /// The [orientation](Self::orientation) as a matrix.
    pub fn orientation_matrix(&self) -> Mat3 {
        if self.is_upright() {
            rotation_y_matrix(self.rotation.to_radians())
        } else {
            Mat3::from_quat(self.orientation())
        }
    }

    /// The transform from its model's axes to those that its position is measured in.
    pub fn transform(&self) -> Affine3A {
        let position = Vec3::new(self.x as f32, self.y, self.z as f32);
        Affine3A::from_mat3_translation(self.orientation_matrix() * self.scale, position)
    }

    /// The index of its mesh in a list of every variant of every model.
    pub fn variant_index(&self) -> usize {
        self.model * MAX_VARIANTS + self.variant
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
    /// Which of the species' meshes it uses. A species has four, or eight in a forest with ages.
    pub variant: usize,
    /// The shape of that mesh.
    pub form: GrowthForm,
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
    pub(crate) fn from_instance(instance: Instance, form: GrowthForm) -> Self {
        let Instance { model, variant, x, y, z, rotation, scale, tint, .. } = instance;
        Self { species: model, variant, form, x, y, z, rotation, scale, tint }
    }
}
