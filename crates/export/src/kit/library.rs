//! What every kit has: the materials' textures, the table of placements, and the start of `kit.json`.

use crate::{
    grass::TALLEST_GRASS,
    instances::{TILT_COLUMNS, stream_instances},
    models::{ModelMaterial, ModelStyle, exported_models},
    names::{material_names, safe_name},
    output_file::OutputFile,
    plan::Plan,
    scene::model_texture_name,
    target::Target,
    text::{TextBuffer, pretty},
};
use glam::{DVec3, Vec3};
use rayon::prelude::*;
use serde_json::{Value, json};
use std::{
    io::{self, Write},
    path::{Path, PathBuf},
};
use timberline_core::{
    Result,
    bitmap::{Bitmap, RGB, RGBA},
    colour::to_linear,
    files::{self, StagedFiles},
};
use timberline_terrain::strokes::Material;
use timberline_world::{
    Instance,
    surface::tiling::{TilingTexture, greenness},
};

/// The versions of `kit.json`. Add one when a script that reads an older kit would misread a newer one. A kit has the
/// oldest version that can describe it.
const FIRST_KIT_FORMAT: u32 = 1;
/// This version added tilted placements, and models with vertex colours.
const TILT_AND_PAINT_KIT_FORMAT: u32 = 2;
/// This version added the artist's own ground materials.
const MATERIALS_KIT_FORMAT: u32 = 3;

/// Terrain3D needs all its textures to have one size, so none is larger than the generated ones, in texels.
const TERRAIN3D_TEXTURE_SIDE: usize = 1024;

/// The names of the models' textures start with this.
pub const MODEL_TEXTURE_PREFIX: &str = "skin";

/// The columns that every table of placements has.
const PLACEMENT_COLUMNS: &str = "model,x,y,z,yaw,scale,red,green,blue";

/// Writes the kit of one export.
pub struct Kit<'a> {
    pub plan: &'a Plan,
    pub target: Target,
    /// The tiling texture of each ground material.
    pub textures: Vec<TilingTexture>,
    pub style: ModelStyle,
    /// The safe name and the range of tints of each registered model.
    names_and_tints: Vec<(String, [Vec3; 2])>,
}

/// The path by which `kit.json` refers to a file that lies beside the kit's folder.
pub fn path_from_kit(path: &Path) -> String {
    format!("../{}", files::name(path))
}

/// The name of a program in `kit.json`.
fn program_name(target: Target) -> String {
    format!("{target:?}").to_lowercase()
}

/// Whether the folder for the export's kit already holds the kit of another program.
pub fn would_replace_another_kit(plan: &Plan) -> bool {
    const LARGEST_MANIFEST: u64 = 16 << 20;
    let Some(target) = plan.target().filter(|_| plan.has_kit()) else { return false };
    let bytes = files::read(&plan.kit_folder().join("kit.json"), LARGEST_MANIFEST).unwrap_or_default();
    serde_json::from_slice::<Value>(&bytes).is_ok_and(|manifest| manifest["program"] != program_name(target))
}

impl<'a> Kit<'a> {
    /// The kit of `plan`, or None if the export has none.
    pub fn of(plan: &'a Plan) -> Option<Self> {
        let target = plan.target().filter(|_| plan.has_kit())?;
        let for_engine = target != Target::Blender;
        // Only Blender's extension and Godot's script can tint each tree.
        let style = ModelStyle {
            leaf_backs: for_engine,
            brightest_tint: matches!(target, Target::Blender | Target::Godot),
            brightened: false,
            shaded: true,
            for_unity: target == Target::Unity,
            raised_alpha: for_engine,
        };
        let names_and_tints =
            exported_models(plan).into_iter().map(|(registered, name)| (name, style.tint_range(&registered)));
        let mut textures = plan.landscape.materials.textures();
        for texture in textures.iter_mut().filter(|_| target == Target::Godot) {
            *texture = texture.limited_to(TERRAIN3D_TEXTURE_SIDE);
        }
        Some(Self { plan, target, textures, style, names_and_tints: names_and_tints.collect() })
    }

    fn format(&self) -> u32 {
        if self.plan.landscape.materials.all.iter().any(|material| material.has_chosen_texture()) {
            return MATERIALS_KIT_FORMAT;
        }
        let is_painted = self.plan.landscape.model_registry.all.iter().any(|model| model.source.has_vertex_colours());
        if is_painted || self.plan.has_tilt() { TILT_AND_PAINT_KIT_FORMAT } else { FIRST_KIT_FORMAT }
    }

    /// The path of the file `name` in the kit's folder.
    pub(super) fn path(&self, name: &str) -> PathBuf {
        self.plan.kit_folder().join(name)
    }

    /// The names of the colour and the normal map of a model's material, in the kit's folder.
    pub fn model_textures(&self, material: &ModelMaterial) -> [String; 2] {
        ["", ".normal"].map(|part| model_texture_name(&self.path(MODEL_TEXTURE_PREFIX), &material.name, part))
    }

    /// The kit's name for use in scripts: ASCII letters, digits and underscores only.
    pub(super) fn name(&self) -> String {
        let stem = self.plan.stem();
        safe_name(&stem).replace(|letter: char| !letter.is_ascii(), "_")
    }

    /// The header row of the table of placements.
    pub(super) fn placement_header(&self) -> String {
        format!("{PLACEMENT_COLUMNS}{}\n", if self.plan.has_tilt() { TILT_COLUMNS } else { "" })
    }

    /// The table's rows for `instances`, whose positions are measured from the export's origin.
    pub(super) fn placement_rows(&self, instances: &[Instance]) -> TextBuffer {
        let mut text = TextBuffer::with_capacity(instances.len() * 80);
        let has_tilt = self.plan.has_tilt();
        for instance in instances {
            let (name, [cool, warm]) = &self.names_and_tints[instance.model];
            text.put(name).put("_").integer(instance.variant as u64);
            for part in self.target.position(DVec3::new(instance.x, instance.y.into(), instance.z)).to_array() {
                text.put(",").fixed::<3>(part);
            }
            text.put(",")
                .fixed::<1>(self.target.yaw(instance.rotation).into())
                .put(",")
                .fixed::<3>(instance.scale.into());
            text.triple::<2>(",", cool.lerp(*warm, instance.tint).into());
            if has_tilt {
                for part in self.target.position(instance.up.as_dvec3()).normalize().to_array() {
                    text.put(",").fixed::<4>(part);
                }
            }
            text.put("\n");
        }
        text
    }

    /// Stages the table of the trees, rocks and props that stand on `output`.
    pub(super) fn write_placements(&self, output: &OutputFile, path: &Path, staged: &mut StagedFiles) -> Result<()> {
        staged.write(path, |file| {
            file.write_all(self.placement_header().as_bytes())?;
            stream_instances(output, |instances| file.write_all(self.placement_rows(&instances).as_bytes()))
        })
    }

    /// A ground material's colour, normal and roughness textures as PNG files, and its mean linear colour.
    fn material_files(&self, material: usize) -> io::Result<([Vec<u8>; 3], Vec3)> {
        let colour = self.plan.landscape.material_colour(material);
        let is_chosen = self.plan.landscape.materials.all[material].has_chosen_texture();
        // An engine uses this one texture for all of the grass material's colour bands. In a desert those are not
        // green, and take the texture of sand.
        let is_barren = material == Material::Grass as usize
            && !is_chosen
            && greenness(colour) < 0.5
            && self.target != Target::Blender;
        let texture = &self.textures[if is_barren { Material::Sand as usize } else { material }];
        // Blender divides by the mean, which must not be black.
        let picture =
            texture.albedo(if self.target == Target::Blender { colour.max(Vec3::splat(0.25)) } else { colour });
        let linear: Vec<_> = (0..=255_u8).map(|level| f64::from(to_linear(f32::from(level) / 255.0))).collect();
        let sum: DVec3 = picture
            .texels
            .iter()
            .map(|texel| DVec3::from([0, 1, 2].map(|channel| linear[usize::from(texel[channel])])))
            .sum();
        let mut normals: Bitmap = texture.normals().clone();
        for texel in normals.texels.iter_mut().filter(|_| self.target == Target::Unreal) {
            texel[1] = 255 - texel[1];
        }
        // Blender reads only the red and the green of a normal, so the height that it blends by goes into the blue.
        if is_chosen && self.target == Target::Blender {
            normals.texels.iter_mut().zip(&texture.heights().texels).for_each(|(texel, height)| texel[2] = height[3]);
        }
        // Terrain3D wants the height and the roughness in the alpha channels. Blender gets the roughness there too,
        // since EEVEE allows few textures in one material.
        let of_colour = if self.target == Target::Godot { RGBA } else { RGB };
        let of_normal = if matches!(self.target, Target::Godot | Target::Blender) { RGBA } else { RGB };
        let files = [picture.encode_png(of_colour)?, normals.encode_png(of_normal)?, normals.encode_png(&[3])?];
        Ok((files, (sum / picture.texels.len() as f64).as_vec3()))
    }

    /// Makes the kit's folder, stages the ground materials' textures, and returns the part of `kit.json` that every kit
    /// has.
    pub(super) fn begin(&self, staged: &mut StagedFiles) -> Result<Value> {
        staged.create_folder(&self.plan.kit_folder())?;
        let names = material_names(&self.plan.landscape.materials);
        let made = (0..names.len()).into_par_iter().map(|material| self.material_files(material));
        let made = made.collect::<io::Result<Vec<_>>>().map_err(files::write_error(&self.plan.path))?;
        let mut materials = Vec::new();
        for (material, (pictures, mean)) in made.into_iter().enumerate() {
            let name = &names[material];
            let mut entry = json!({
                "name": name,
                "size": self.textures[material].size,
                "mean": mean.to_array(),
                "mean_roughness": self.textures[material].roughness,
            });
            if self.plan.landscape.materials.all[material].has_chosen_texture() {
                entry["mean_height"] = self.textures[material].mean_height().into();
                entry["flat_colour"] = json!(self.plan.landscape.material_colour(material).map(to_linear).to_array());
            }
            for (kind, bytes) in ["colour", "normal", "roughness"].into_iter().zip(pictures) {
                let file = format!("{name}_{kind}.png");
                staged.write_bytes(&self.path(&file), &bytes)?;
                entry[kind] = file.into();
            }
            materials.push(entry);
        }
        Ok(json!({
            "format": self.format(),
            "program": program_name(self.target),
            "name": self.name(),
            "origin": self.plan.origin.to_array(),
            "materials": materials,
            "tallest_grass": TALLEST_GRASS,
            "water_colour": self.plan.landscape.world.sea.deep_colour.0,
        }))
    }

    /// Stages `kit.json`. It must come last, so that a program that watches it finds the other files in place.
    pub(super) fn finish(&self, manifest: &Value, staged: &mut StagedFiles) -> Result<()> {
        staged.write_marker(&self.path("kit.json"), &pretty(manifest))
    }
}
