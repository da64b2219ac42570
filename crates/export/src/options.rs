//! The options of an export, and the parsers of their command-line values.

use crate::target::Target;
use timberline_core::settings::{WORLD_HALF_EXTENT, assign::parse_numbers};
use timberline_models::tree::mesh::Detail;
use timberline_terrain::area::Area;
use timberline_world::{export_settings::SCENE_DETAIL, lens::FOCAL_LENGTHS};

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

/// What [`export()`](crate::export()) writes. Each field is the command line's flag of that name.
#[derive(Clone, Debug, PartialEq, clap::Args)]
#[non_exhaustive]
pub struct ExportOptions {
    /// The region's north-west chunk. A chunk is 512 m wide
    #[arg(long, value_name = "X,Z", default_value = "0,0", allow_hyphen_values = true, value_parser = chunk)]
    pub chunk: (i32, i32),
    /// The region's size in chunks, eastward and southward
    #[arg(long, value_name = "WxH", default_value = "1x1", value_parser = parse_size)]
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
    /// The trees' level of detail [default: high; in OBJ or with --join, the highest that keeps a chunk under 150 MB]
    #[arg(long, value_enum, value_name = "LEVEL")]
    pub tree_detail: Option<Detail>,
    /// In glTF, place the trees with EXT_mesh_gpu_instancing instead of a node each
    #[arg(long)]
    pub instancing: bool,
    /// In OBJ and glTF, merge all copies of each model into one object, for programs that limit objects
    #[arg(long)]
    pub join: bool,
    /// Add the sea, lakes and rivers to a mesh; beside a heightmap, write NAME_water.exr and NAME_rivers.csv
    #[arg(long)]
    pub water: bool,
    /// Texels of baked ground colour per chunk side [default: twice the resolution, from 256 to 8192 in all]
    #[arg(long, value_name = "N")]
    pub texture_size: Option<u32>,
    /// The heights that a heightmap's 0 and 65535 stand for [default: the region's own]
    #[arg(long, value_name = "MIN,MAX", allow_hyphen_values = true, value_parser = parse_height_range)]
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
    /// With --scene, --for blender or --for godot, where the camera is [default: the saved view]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    pub camera: Option<[f64; 3]>,
    /// The point that the camera looks at [default: the saved view's]
    #[arg(long, value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = parse_point)]
    pub look_at: Option<[f64; 3]>,
    /// Start from the saved view of this name, in place of the start view
    #[arg(long, value_name = "NAME")]
    pub view: Option<String>,
    /// The focal length on a 36 mm frame. Detail follows it [default: the view's]
    #[arg(long, value_name = "MM", value_parser = parse_focal_length)]
    pub lens: Option<f32>,
    /// With --scene, animate the camera by the shot of this name, with detail along its whole path
    #[arg(long, value_name = "NAME")]
    pub shot: Option<String>,
    /// Leave out the water that --scene, --for and blocks would add
    #[arg(long, conflicts_with = "water")]
    pub no_water: bool,
    /// With --scene or --for, write only the mesh or the heightmap, without its kit
    #[arg(long)]
    pub no_kit: bool,
    /// With --for godot, leave out the level, and write only the kit for Terrain3D
    #[arg(long)]
    pub no_level: bool,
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
            join: false,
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
            view: None,
            lens: None,
            shot: None,
            no_water: false,
            no_kit: false,
            no_level: false,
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

/// Parses a size such as `4x2`.
pub fn parse_size(text: &str) -> std::result::Result<(u32, u32), String> {
    pair(text, &['x', 'X', '×'], "4x2")
}

fn shard(text: &str) -> std::result::Result<(u32, u32), String> {
    pair(text, &['/'], "1/8")
}

/// Parses two heights such as `-50,1200`, the lower first.
pub fn parse_height_range(text: &str) -> std::result::Result<(f32, f32), String> {
    match parse_numbers(text).as_deref() {
        Some(&[low, high]) if is_range((low as f32, high as f32)) => Ok((low as f32, high as f32)),
        _ => Err("expected two heights in metres, the lower first, such as -50,1200".into()),
    }
}

fn scene_detail(text: &str) -> std::result::Result<f32, String> {
    text.parse().map_err(|_| format!("expected a number from {}", SCENE_DETAIL.describe()))
}

/// Parses a focal length such as `35` or `135mm`.
pub fn parse_focal_length(text: &str) -> std::result::Result<f32, String> {
    let length = text.trim().trim_end_matches("mm").trim().parse().ok().filter(|length| is_focal_length(*length));
    length.ok_or_else(|| format!("expected a focal length from {}", FOCAL_LENGTHS.describe()))
}

pub(crate) fn is_focal_length(length: f32) -> bool {
    (FOCAL_LENGTHS.min..=FOCAL_LENGTHS.max).contains(&length.into())
}

/// Parses a point of the world such as `0,300,-500`.
pub fn parse_point(text: &str) -> std::result::Result<[f64; 3], String> {
    let point = parse_numbers(text).and_then(|numbers| <[f64; 3]>::try_from(numbers).ok()).filter(is_in_world);
    point
        .ok_or_else(|| format!("expected three numbers within {WORLD_HALF_EXTENT} m of the origin, such as 0,300,-500"))
}

pub(crate) fn is_in_world(point: &[f64; 3]) -> bool {
    point.iter().all(|part| part.abs() <= WORLD_HALF_EXTENT)
}

pub(crate) fn is_range((low, high): (f32, f32)) -> bool {
    low < high && (high - low).is_finite()
}

impl ExportOptions {
    /// Copies from `other` each option for whose field name `is_given` is true.
    #[doc(hidden)]
    pub fn override_with(&mut self, other: &Self, is_given: impl Fn(&str) -> bool) {
        macro_rules! take_given {
            ($($field:ident),*) => {
                // This pattern fails to compile if an option is missing from the list.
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
            join,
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
            view,
            lens,
            shot,
            no_water,
            no_kit,
            no_level
        );
    }

    #[doc(hidden)]
    pub fn area(&self) -> Area {
        timberline_world::export_settings::region_area(self.chunk, self.chunks)
    }
}
