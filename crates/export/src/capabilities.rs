//! What a file format can hold. Code outside `formats/` asks these questions, and never which format it has.

use timberline_world::World;

/// What one format can hold. A format starts from [`Capabilities::NONE`] and sets what applies to it.
pub struct Capabilities {
    /// What a file holds, for `--help` and the Export tab. Formats with one description are listed together.
    pub description: &'static str,
    /// Present if the format holds a scene: textured ground, models and water, of a region or of a view.
    pub scene: Option<SceneCapabilities>,
    /// Whether it holds a closed solid for a 3D printer: one mesh with its caves in it, and with no trees.
    pub solid: bool,
    /// Whether it holds a grid of heights. Water, caves and an engine's kit go into companion files.
    pub heightmap: bool,
    /// Whether it holds blocks, even of a world that is smooth.
    pub voxels: bool,
    /// Whether it lists the trees, rocks and props and holds no land. Such a table takes the options of a scene, so
    /// that its rows match the mesh that the same options give.
    pub instance_table: bool,
    /// Whether the file lacks a header, so that an importer must be told its size and range of heights.
    pub headerless: bool,
    /// Whether the format always puts the middle of the region at its origin, whatever origin is chosen.
    pub always_centred: bool,
    /// Whether a file is assembled from temporary parts, and so needs twice its size on the disk for a while.
    pub spooled: bool,
    /// Programs that read the format and need no kit, in lower case. `--for` points their users to the format.
    pub programs: &'static [&'static str],
}

/// What differs between the formats that hold a scene.
pub struct SceneCapabilities {
    pub instances: InstanceStorage,
    /// Whether the textures are in the file itself. Otherwise each is a picture beside it.
    pub embedded_textures: bool,
    /// Whether readers multiply a texture by the vertex colours.
    pub vertex_tints: bool,
    /// Whether every reader cuts leaves out by an alpha test. Otherwise some blend by the alpha.
    pub alpha_test: bool,
    /// Whether `--instancing` can replace the node of each instance by arrays for the graphics card.
    pub gpu_instancing: bool,
    /// The format's entry in Blender's File > Import menu.
    pub blender_importer: &'static str,
    /// Multiplies the detail of a view. Text formats take more room for each triangle, and so get less.
    pub view_detail: f32,
    /// About how many bytes each triangle of a view's ground takes.
    pub view_bytes_per_triangle: f64,
    /// About how many bytes each tree, rock or prop of a view takes.
    pub view_bytes_per_instance: f64,
}

/// How a format stores the many trees, rocks and props that share one model.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InstanceStorage {
    /// Each instance is an object with its own copy of the mesh.
    MeshCopies,
    /// Each instance is an object that refers to a shared mesh.
    Nodes,
    /// Instances are entries in a few arrays, and are not objects.
    PointInstancer,
}

impl Capabilities {
    pub const NONE: Self = Self {
        description: "",
        scene: None,
        solid: false,
        heightmap: false,
        voxels: false,
        instance_table: false,
        headerless: false,
        always_centred: false,
        spooled: false,
        programs: &[],
    };

    pub const HEIGHTMAP: Self =
        Self { description: "a heightmap, with a JSON beside it", heightmap: true, ..Self::NONE };

    pub const fn of_scene(scene: SceneCapabilities) -> Self {
        Self { description: "ground with its colours, trees, rocks and props", scene: Some(scene), ..Self::NONE }
    }

    pub fn holds_scene(&self) -> bool {
        self.scene.is_some()
    }

    /// Whether the ground is made of triangles.
    pub fn is_mesh(&self) -> bool {
        self.holds_scene() || self.solid
    }

    /// Whether the land's caves and water can be exported, in the file itself or in companion files.
    pub fn holds_caves_and_water(&self) -> bool {
        self.is_mesh() || self.heightmap || self.voxels
    }

    /// Whether an export of `world` is made of blocks. A heightmap and a table never are.
    pub fn is_blocks_for(&self, world: &World) -> bool {
        self.voxels || (self.is_mesh() && world.blocks.enabled)
    }

    /// Whether the lowest and the highest height must be known before writing starts.
    pub fn needs_range(&self) -> bool {
        self.heightmap || self.solid
    }

    /// Whether `--max-error` changes the file.
    pub fn takes_max_error(&self) -> bool {
        self.is_mesh() || self.instance_table
    }

    pub fn embeds_textures(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.embedded_textures)
    }

    pub fn has_vertex_tints(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.vertex_tints)
    }

    pub fn has_alpha_test(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.alpha_test)
    }

    pub fn has_gpu_instancing(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.gpu_instancing)
    }

    /// Whether each instance is an object, unless all those of one model are joined.
    pub fn can_join(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.instances != InstanceStorage::PointInstancer)
    }

    /// Whether each instance gets its own copy of its model's mesh, which makes trees expensive.
    pub fn copies_meshes(&self) -> bool {
        self.scene.as_ref().is_some_and(|scene| scene.instances == InstanceStorage::MeshCopies)
    }
}
