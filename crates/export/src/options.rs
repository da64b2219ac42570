//! What to export, and the check that it makes sense.

use crate::target::Target;
use glam::DVec2;
use timberline_core::{
    Error, Result,
    settings::{WORLD_REACH, assign::numbers},
};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::{Area, CHUNK_REACH, ChunkCoord};
use timberline_world::export_settings::{Format, MAX_RESOLUTION, MAX_TEXTURE, SCENE_DETAIL};

/// Where x = 0, z = 0 lies in an exported file. Heights are never shifted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Origin {
    /// The middle of the region.
    #[value(alias = "center")]
    Centre,
    /// The region's north-west corner.
    Corner,
    /// The world's own origin, so that separate exports line up.
    World,
}

/// What [`export()`](crate()) writes. Each field is the command line's flag of that name.
#[derive(Clone, Debug, PartialEq, clap::Args)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The region's north-west chunk. A chunk is 512 m wide
    #[arg(long, value_name = "X,Z", default_value = "0,0", allow_hyphen_values = true, value_parser = chunk)]
    pub chunk: (i32, i32),
    /// The region's size in chunks, eastward and southward
    #[arg(long, value_name = "WxH", default_value = "1x1", value_parser = size)]
    pub chunks: (u32, u32),
    /// Quads per chunk side, from 1 to 65536; 512 is one per metre
    #[arg(long, value_name = "N", default_value_t = 512)]
    pub resolution: u32,
    /// Where x = 0, z = 0 lies in the file
    #[arg(long, value_enum, default_value = "centre")]
    pub origin: Origin,
    /// Leave the trees out
    #[arg(long)]
    pub no_trees: bool,
    /// Leave out the rocks, the forest floor and the placed props
    #[arg(long)]
    pub no_props: bool,
    /// Choose the format, size and orientation for this program, and write its kit: water, materials, models and more
    #[arg(long = "for", value_enum, value_name = "PROGRAM")]
    pub target: Option<Target>,
    /// Use as few triangles as keep every sample within this error
    #[arg(long, value_name = "METRES")]
    pub max_error: Option<f32>,
    /// The trees' level of detail [default: high; in OBJ, the highest that keeps a chunk under 150 MB]
    #[arg(long, value_enum, value_name = "LEVEL")]
    pub tree_detail: Option<Detail>,
    /// In glTF, place the trees with EXT_mesh_gpu_instancing instead of a node each
    #[arg(long)]
    pub instancing: bool,
    /// Add the sea, lakes and rivers to a mesh; beside a heightmap, write NAME_water.exr and NAME_rivers.csv
    #[arg(long)]
    pub water: bool,
    /// Texels of baked ground colour per chunk side [default: twice the resolution, from 256 to 8192 in all]
    #[arg(long, value_name = "N")]
    pub texture_size: Option<u32>,
    /// The heights that a heightmap's 0 and 65535 stand for [default: the region's own]
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true, value_parser = height_range)]
    pub range: Option<(f32, f32)>,
    /// Also write colour, normal, slope, moisture, material weight and forest density images
    #[arg(long)]
    pub maps: bool,
    /// The longer side of an STL solid, in millimetres [default: 100]
    #[arg(long, value_name = "MM")]
    pub print_size: Option<f32>,
    /// Write one file per chunk, and a manifest
    #[arg(long)]
    pub tiled: bool,
    /// With --tiled, skip the tiles that are finished
    #[arg(long)]
    pub resume: bool,
    /// With --tiled, write only share I (from 1) of N
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(u32, u32)>,
    /// Replace files that exist
    #[arg(long)]
    pub force: bool,
    /// Write all that the camera sees and has around it, out to the horizon, with the sun and the sky
    #[arg(long)]
    pub scene: bool,
    /// With --scene, trades size for detail, from 0.1 to 4. The mesh grows about in step with it [default: 1]
    #[arg(long, value_name = "N", value_parser = scene_detail)]
    pub detail: Option<f32>,
    /// With --scene or --for blender, where the camera is [default: the saved view]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    pub camera: Option<[f64; 3]>,
    /// The point that it looks at [default: the saved view's]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    pub look_at: Option<[f64; 3]>,
    /// Leave out the water that --scene, --for and blocks would add
    #[arg(long, conflicts_with = "water")]
    pub no_water: bool,
    /// With --scene or --for, write only the mesh or the heightmap, without its kit
    #[arg(long)]
    pub no_kit: bool,
}

impl Default for ExportOptions {
    fn default() -> Self {
        Self {
            chunk: (0, 0),
            chunks: (1, 1),
            resolution: 512,
            origin: Origin::Centre,
            no_trees: false,
            no_props: false,
            target: None,
            max_error: None,
            tree_detail: None,
            instancing: false,
            water: false,
            texture_size: None,
            range: None,
            maps: false,
            print_size: None,
            tiled: false,
            resume: false,
            shard: None,
            force: false,
            scene: false,
            detail: None,
            camera: None,
            look_at: None,
            no_water: false,
            no_kit: false,
        }
    }
}

fn pair<T: std::str::FromStr>(text: &str, between: &[char], example: &str) -> std::result::Result<(T, T), String> {
    let parsed = text.split_once(between).and_then(|(a, b)| Some((a.trim().parse().ok()?, b.trim().parse().ok()?)));
    parsed.ok_or_else(|| format!("expected two whole numbers, such as {example}"))
}

fn chunk(text: &str) -> std::result::Result<(i32, i32), String> {
    pair(text, &[','], "-3,5")
}

pub fn size(text: &str) -> std::result::Result<(u32, u32), String> {
    pair(text, &['x', 'X', '×'], "4x2")
}

fn shard(text: &str) -> std::result::Result<(u32, u32), String> {
    pair(text, &['/'], "1/8")
}

pub fn height_range(text: &str) -> std::result::Result<(f32, f32), String> {
    match numbers(text).as_deref() {
        Some(&[low, high]) if is_range((low as f32, high as f32)) => Ok((low as f32, high as f32)),
        _ => Err("expected two heights in metres, the lower first, such as -50,1200".into()),
    }
}

fn scene_detail(text: &str) -> std::result::Result<f32, String> {
    text.parse().map_err(|_| format!("expected a number from {}", SCENE_DETAIL.describe()))
}

pub fn point(text: &str) -> std::result::Result<[f64; 3], String> {
    let point = numbers(text).and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).filter(is_in_world);
    point.ok_or_else(|| format!("expected three numbers within {WORLD_REACH} m of the origin, such as 0,300,-500"))
}

fn is_in_world(point: &[f64; 3]) -> bool {
    point.iter().all(|part| part.abs() <= WORLD_REACH)
}

fn is_range((low, high): (f32, f32)) -> bool {
    low < high && (high - low).is_finite()
}

impl ExportOptions {
    /// Copies from `other` each option for whose field name `is_given` is true.
    #[doc(hidden)]
    pub fn override_with(&mut self, other: &Self, is_given: impl Fn(&str) -> bool) {
        macro_rules! take_given {
        ($($field:ident),*) => {
            // Fails to compile if an option is missing from the list.
            let Self { $($field),* } = other.clone();
            $(if is_given(stringify!($field)) {
                self.$field = $field;
            })*
        };
    }
        take_given!(
            chunk,
            chunks,
            resolution,
            origin,
            no_trees,
            no_props,
            target,
            max_error,
            tree_detail,
            instancing,
            water,
            texture_size,
            range,
            maps,
            print_size,
            tiled,
            resume,
            shard,
            force,
            scene,
            detail,
            camera,
            look_at,
            no_water,
            no_kit
        );
    }

    #[doc(hidden)]
    pub fn area(&self) -> Area {
        let corner = ChunkCoord { x: self.chunk.0, z: self.chunk.1 }.area();
        Area {
            min: corner.min,
            max: corner.min + corner.size() * DVec2::new(self.chunks.0.into(), self.chunks.1.into()),
        }
    }

    /// Without the choices that mean nothing for `format`. A table of trees takes a mesh's, to match that mesh.
    pub(crate) fn suited_to(self, format: Format) -> Self {
        let mesh = format.is_mesh() || format == Format::Csv;
        let scene = format.holds_scene() || format == Format::Csv;
        Self {
            max_error: self.max_error.filter(|_| mesh),
            tree_detail: self.tree_detail.filter(|_| scene),
            instancing: self.instancing && matches!(format, Format::Glb | Format::Gltf | Format::Csv),
            texture_size: self.texture_size.filter(|_| scene),
            range: self.range.filter(|_| format.needs_range()),
            print_size: self.print_size.filter(|_| format == Format::Stl),
            ..self
        }
    }

    /// A flag that is set and means nothing for `format`.
    fn stray_flag(&self, format: Format) -> Option<&'static str> {
        let suited = self.clone().suited_to(format);
        let flags = [
            ("--max-error", self.max_error != suited.max_error),
            ("--tree-detail", self.tree_detail != suited.tree_detail),
            ("--instancing", self.instancing != suited.instancing),
            ("--texture-size", self.texture_size != suited.texture_size),
            ("--range", self.range != suited.range),
            ("--print-size", self.print_size != suited.print_size),
        ];
        flags.into_iter().find_map(|(flag, stray)| stray.then_some(flag))
    }

    /// Without the choices that mean nothing for blocks. Their water is left out only on request.
    pub(super) fn suited_to_blocks(self) -> Self {
        let resolution = if self.maps { self.resolution } else { Self::default().resolution };
        Self { resolution, max_error: None, texture_size: None, range: None, no_water: false, ..self }
    }

    /// A flag that is set and means nothing for blocks.
    pub(super) fn flag_of_smooth_ground(&self) -> Option<&'static str> {
        let suited = self.clone().suited_to_blocks();
        let flags = [
            ("--resolution", self.resolution != suited.resolution),
            ("--max-error", self.max_error.is_some()),
            ("--texture-size", self.texture_size.is_some()),
            ("--range", self.range.is_some()),
        ];
        flags.into_iter().find_map(|(flag, is_set)| is_set.then_some(flag))
    }

    /// A flag that is set and describes a region.
    fn region_flag(&self) -> Option<&'static str> {
        let usual = Self::default();
        let flags = [
            ("--chunk", self.chunk != usual.chunk),
            ("--chunks", self.chunks != usual.chunks),
            ("--resolution", self.resolution != usual.resolution),
            ("--origin corner", self.origin == Origin::Corner),
            ("--max-error", self.max_error.is_some()),
            ("--tree-detail", self.tree_detail.is_some()),
            ("--instancing", self.instancing),
            ("--texture-size", self.texture_size.is_some()),
            ("--maps", self.maps),
            ("--tiled", self.tiled),
        ];
        flags.into_iter().find_map(|(flag, is_set)| is_set.then_some(flag))
    }

    /// What is wrong with the choices that have to do with a scene.
    fn scene_fault(&self, format: Format) -> Option<String> {
        let mut points = self.camera.iter().chain(&self.look_at).peekable();
        let has_camera = self.scene || (self.target == Some(Target::Blender) && format == Format::Glb && !self.no_kit);
        Some(if points.peek().is_some() && !has_camera {
            "--camera and --look-at need --scene, or a GLB with --for blender".into()
        } else if !points.all(is_in_world) {
            format!("--camera and --look-at must be within {WORLD_REACH} m of the origin")
        } else if self.detail.is_some() && !self.scene {
            "--detail is a scene's: add --scene, or for a region use --resolution".into()
        } else if self
            .detail
            .is_some_and(|detail| !(SCENE_DETAIL.min as f32..=SCENE_DETAIL.max as f32).contains(&detail))
        {
            format!("--detail must be from {}", SCENE_DETAIL.describe())
        } else if self.scene && self.target.is_some_and(|target| target != Target::Blender) {
            "an engine's kit is of a region: leave --scene out, or leave --for out to get the view as a GLB".into()
        } else if self.scene && !format.holds_scene() {
            format!("a scene is a mesh, which a .{} cannot hold; use .glb, .gltf, .usdz or .obj", format.extension())
        } else {
            let flag = self.region_flag().filter(|_| self.scene)?;
            format!("{flag} is for a region, and does not go with --scene; use --detail and --camera")
        })
    }

    pub(super) fn check(&self, format: Format) -> Result<()> {
        let (x, z) = self.chunk;
        let (wide, deep) = self.chunks;
        let outside =
            |first: i32, count: u32| first < -CHUNK_REACH || i64::from(first) + i64::from(count) > CHUNK_REACH.into();
        let fault = if !(1..=MAX_RESOLUTION).contains(&self.resolution) {
            format!("the resolution is {}; it must be from 1 to {MAX_RESOLUTION}", self.resolution)
        } else if wide == 0 || deep == 0 {
            "the region must be at least 1x1 chunks".into()
        } else if outside(x, wide) || outside(z, deep) {
            format!(
                "{wide}x{deep} chunks from chunk {x},{z} reach outside the world, whose chunks run from {} to {} each way",
                -CHUNK_REACH,
                CHUNK_REACH - 1
            )
        } else if self.max_error.is_some_and(|error| !(0.0..=10_000.0).contains(&error)) {
            "--max-error must be from 0 to 10000 metres".into()
        } else if self.texture_size.is_some_and(|size| !(1..=MAX_TEXTURE).contains(&size)) {
            format!("--texture-size must be from 1 to {MAX_TEXTURE}")
        } else if self.print_size.is_some_and(|size| !(1.0..=100_000.0).contains(&size)) {
            "--print-size must be from 1 to 100000 millimetres".into()
        } else if self.range.is_some_and(|range| !is_range(range)) {
            "--range must be two heights, the lower first".into()
        } else if !self.tiled && (self.resume || self.shard.is_some()) {
            "--resume and --shard work on tiles: add --tiled".into()
        } else if let Some((index, count)) = self.shard.filter(|(index, count)| !(1..=*count).contains(index)) {
            format!("there is no shard {index}/{count}: shards count from 1 up to their number")
        } else if let Some(fault) = self.scene_fault(format) {
            fault
        } else if let Some(flag) = self.stray_flag(format) {
            format!("{flag} does not apply to .{} files", format.extension())
        } else {
            return Ok(());
        };
        Err(Error::Usage(fault))
    }
}
