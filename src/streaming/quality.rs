//! The quality levels. They change only budgets: every adapter runs the same shaders.

use timberline_world::forest::Forest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Quality {
    Low,
    Medium,
    High,
}

/// The limits that one quality level sets on streaming and drawing.
#[derive(Clone, Copy, PartialEq)]
pub struct Budget {
    /// A tile is replaced by its children within this many of its own sides from the camera.
    pub split: f64,
    /// The number of quads along the side of a tile's mesh.
    pub quads: usize,
    /// A tile is drawn with fewer quads if that moves no vertex by more than this share of its distance.
    pub mesh_error: f32,
    /// The number of texels along the side of each map of terrain shadows.
    pub sunlight_side: usize,
    /// The number of texels along the side of each shadow cascade.
    pub shadow_side: usize,
    /// The radii of the near and the far shadow cascade, in metres.
    pub shadow_reach: [f32; 2],
    /// The steps of a ray through clouds and through mist, and the samples of a refined picture.
    pub march_steps: f32,
    pub refined_samples: u32,
    /// The number of samples per pixel. With one, the picture has no clouds with volume, no shine and no refinement.
    pub samples: u32,
    /// The distances in metres at which a tree of usual size stops using its high, its medium and its low mesh.
    pub mesh_ranges: [f32; 3],
    /// How far impostors are drawn, in metres.
    pub impostor_range: f32,
    /// About how many trees may be within the impostors' range, all around.
    pub impostors: f32,
    /// About how many triangles the tree meshes in view may have.
    pub tree_triangles: f32,
    /// How far blades of grass are drawn, in metres.
    pub grass_range: f32,
    /// How far ferns, flowers, stones and dead wood are drawn, in metres.
    pub small_range: f32,
    /// They change to their medium and their low mesh at these shares of that range.
    pub small_lod_ends: [f32; 2],
    /// The size of the planar reflection in rivers and lakes, as a share of the picture's size. At 0 there is none.
    pub reflection_scale: f32,
}

impl Quality {
    pub const ALL: [Self; 3] = [Self::Low, Self::Medium, Self::High];

    pub fn budget(self) -> Budget {
        let level = self as usize;
        Budget {
            split: [1.25, 2.0, 3.0][level],
            quads: [32, 64, 64][level],
            mesh_error: [0.0034, 0.0006, 0.0003][level],
            sunlight_side: [256, 384, 512][level],
            shadow_side: [1024, 2048, 3072][level],
            shadow_reach: [[0.0, 220.0], [40.0, 420.0], [55.0, 700.0]][level],
            march_steps: [0.0, 18.0, 32.0][level],
            refined_samples: [0, 32, 64][level],
            samples: [1, 4, 4][level],
            mesh_ranges: [[16.0, 36.0, 60.0], [45.0, 100.0, 170.0], [70.0, 150.0, 260.0]][level],
            impostor_range: [1100.0, 2600.0, 4600.0][level],
            impostors: [90e3, 450e3, 1400e3][level],
            tree_triangles: [150e3, 1.5e6, 4e6][level],
            grass_range: [0.0, 24.0, 40.0][level],
            small_range: [50.0, 110.0, 170.0][level],
            small_lod_ends: [[0.05, 0.2], [0.15, 0.4], [0.15, 0.4]][level],
            reflection_scale: [0.0, 0.5, 1.0][level],
        }
    }
}

impl Budget {
    /// The budget for a lens that magnifies `zoom` times. Its view is that much narrower, so it can reach further.
    pub fn zoomed(self, zoom: f32) -> Self {
        /// Trees are placed in whole chunks, so their range grows by at most this factor.
        const MAX_TREE_ZOOM: f32 = 2.0;
        let for_trees = zoom.min(MAX_TREE_ZOOM);
        Self {
            mesh_error: self.mesh_error / zoom,
            mesh_ranges: self.mesh_ranges.map(|range| range * zoom),
            tree_triangles: self.tree_triangles * zoom,
            impostor_range: self.impostor_range * for_trees,
            impostors: self.impostors * for_trees * for_trees,
            small_range: self.small_range * for_trees,
            ..self
        }
    }

    /// How far single trees are drawn, in metres. A dense forest gives way to the canopy's colour sooner.
    pub fn tree_range(&self, forest: &Forest) -> f32 {
        self.impostor_range.min((self.impostors / forest.trees_per_square_metre() / std::f32::consts::PI).sqrt())
    }

    /// The ranges of the three meshes. All are shortened by one factor if trees with these numbers of `triangles` would
    /// exceed the budget.
    pub fn mesh_ranges_for(&self, forest: &Forest, triangles: [f32; 3]) -> [f32; 3] {
        let [near, middle, far] = self.mesh_ranges.map(|range| range * range);
        // About a quarter of a disc is in view, whose area is 0.8 times the square of its radius.
        let load = 0.8
            * forest.trees_per_square_metre()
            * (near * triangles[0] + (middle - near) * triangles[1] + (far - middle) * triangles[2]);
        self.mesh_ranges.map(|range| range * (self.tree_triangles / load.max(1.0)).sqrt().min(1.0))
    }
}
