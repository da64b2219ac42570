//! Quality levels. They change budgets only: every adapter runs the same shaders.

use timberline_world::forest::Forest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub enum Quality {
    Low,
    Medium,
    High,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Budget {
    /// A tile gives way to finer ones within this many of its own sides.
    pub split: f64,
    /// Quads along a tile's side.
    pub quads: usize,
    /// A tile is drawn with fewer of them if that moves no vertex by more than this share of its distance.
    pub mesh_error: f32,
    /// Texels along the side of each map of mountain shadows.
    pub sunlight_side: usize,
    pub shadow_side: usize,
    /// How far the sharp and the coarse tree shadows reach, in metres.
    pub shadow_reach: [f32; 2],
    /// Samples per pixel.
    pub samples: u32,
    /// Where a tree of usual size ends its high, medium and low mesh, in metres.
    pub mesh_ranges: [f32; 3],
    pub impostor_range: f32,
    /// About how many trees may be within the impostors' range, all around.
    pub impostors: f32,
    /// About how many triangles the tree meshes in view may have.
    pub tree_triangles: f32,
    /// How far blades of grass are drawn, in metres.
    pub grass_range: f32,
    /// The same for ferns, flowers, stones and dead wood.
    pub small_range: f32,
    /// The size of the picture that the water of drained land mirrors, as a share of the view's; 0 is none.
    pub mirror: f32,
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
            samples: [1, 4, 4][level],
            mesh_ranges: [[16.0, 36.0, 60.0], [45.0, 100.0, 170.0], [70.0, 150.0, 260.0]][level],
            impostor_range: [1100.0, 2600.0, 4600.0][level],
            impostors: [90e3, 450e3, 1400e3][level],
            tree_triangles: [150e3, 1.5e6, 4e6][level],
            grass_range: [0.0, 24.0, 40.0][level],
            small_range: [50.0, 110.0, 170.0][level],
            mirror: [0.0, 0.5, 1.0][level],
        }
    }
}

impl Budget {
    /// How far single trees are drawn. A dense forest hands over to the canopy's colour sooner.
    pub fn tree_range(&self, forest: &Forest) -> f32 {
        self.impostor_range.min((self.impostors / forest.trees_per_square_metre() / std::f32::consts::PI).sqrt())
    }

    /// The ranges of the three meshes, shortened alike if trees of these triangle counts would pass the budget.
    pub fn mesh_ranges_for(&self, forest: &Forest, triangles: [f32; 3]) -> [f32; 3] {
        let [near, middle, far] = self.mesh_ranges.map(|range| range * range);
        // A quarter of a disc is in view.
        let load = 0.8
            * forest.trees_per_square_metre()
            * (near * triangles[0] + (middle - near) * triangles[1] + (far - middle) * triangles[2]);
        self.mesh_ranges.map(|range| range * (self.tree_triangles / load.max(1.0)).sqrt().min(1.0))
    }
}
