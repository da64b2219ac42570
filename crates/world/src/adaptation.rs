//! How far the exposure opens under trees. A closed canopy passes only a few hundredths of the daylight, so without
//! this the inside of a wood would be nearly black.

use crate::{Instance, Landscape, model_registry::ModelRegistry};
use glam::{DVec3, Vec3, Vec3Swizzles};
use timberline_core::{math::smoothstep, portable::Portable};
use timberline_terrain::area::Area;

/// The trees within this many metres of the camera count, and the nearer ones count more.
pub const REACH: f32 = 36.0;

/// The exposure under a closed canopy, as a multiple of that in the open.
const UNDER_CLOSED_CANOPY: f32 = 4.0;

/// One instance of a model near the camera. Its sizes are in metres.
pub struct Crown {
    /// The index of its model in the registry.
    pub model: usize,
    /// The position of its base, from the camera.
    pub foot: Vec3,
    pub height: f32,
    pub radius: f32,
}

impl Crown {
    /// The share of the ground around the camera that the crown covers. It changes smoothly as the camera moves.
    fn cover(&self) -> f32 {
        let nearness = (1.0 - self.foot.xz().length_squared() / (REACH * REACH)).max(0.0).powi(2);
        let overhead = smoothstep(0.0, 0.6 * self.height, self.foot.y + self.height);
        // The mean of `nearness` over its disc is a third.
        3.0 * nearness * overhead * (self.radius / REACH).powi(2)
    }
}

/// The factor that multiplies the light before the tone curve, for a camera among these `crowns`.
pub fn among(crowns: impl IntoIterator<Item = Crown>, models: &ModelRegistry) -> f32 {
    let shade = |crown: Crown| crown.cover() * models.all[crown.model].source.shade();
    let overlap: f32 = crowns.into_iter().filter(|crown| models.is_tree(crown.model)).map(shade).sum();
    let closure = 1.0 - (-overlap).portable_exp();
    UNDER_CLOSED_CANOPY.portable_powf(closure.powi(3))
}

/// The same factor for a camera at `eye`.
pub fn at(landscape: &Landscape, eye: DVec3) -> f32 {
    let models = &landscape.model_registry;
    let crown = |tree: Instance| {
        let [low, high] = models.bounding_box(&tree).map(|corner| corner * tree.scale);
        let foot = (DVec3::new(tree.x, tree.y.into(), tree.z) - eye).as_vec3();
        Crown { model: tree.model, foot, height: high.y, radius: high.max(-low).xz().max_element() }
    };
    let near = landscape.trees_within(&landscape.terrain, Area::bounding([eye.xz()]).grown(REACH.into()));
    among(near.into_iter().map(crown), models)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::World;

    #[test]
    fn the_exposure_opens_smoothly_on_the_way_down_into_a_wood() {
        let landscape = Landscape::new(&World::preset("oldwood").unwrap()).unwrap();
        let ground = f64::from(landscape.height_at(60.0, -40.0));
        let from_above: Vec<_> =
            (1..100).rev().map(|height| at(&landscape, DVec3::new(60.0, ground + f64::from(height), -40.0))).collect();
        assert!(from_above[0] == 1.0 && from_above[98] > 2.0, "{from_above:?}");
        assert!(from_above.windows(2).all(|pair| (1.0..1.12).contains(&(pair[1] / pair[0]))), "{from_above:?}");
    }
}
