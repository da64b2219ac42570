//! The MTL file of an OBJ, and the textures that it names.

use crate::{
    scene::{Scene, companion_name, model_texture_name},
    static_meshes::BakedMaterial,
    water::{WATER_OPACITY, Water},
};
use std::collections::BTreeSet;
use timberline_core::{Result, files::StagedFiles};
use timberline_models::tree::atlas::Finish;

/// The lines of a matte and of a glossy material. Godot derives "metallic" from both Ks (its largest part) and Ns (1 -
/// Ns / 1000), and the later line wins. So each ends with the one that gives nearly zero.
const MATTE: &str = "Kd 1 1 1\nNs 10\nKs 0 0 0\nillum 2\n";
const GLOSSY: &str = "Ks 0.5 0.5 0.5\nNs 990\nillum 2\n";

/// The lines of a material's roughness and metal, as Blender reads them: the roughness from Ns, and the metal from Ka
/// in the illumination model with reflections.
fn finish_lines(finish: &Finish) -> String {
    /// Godot takes Ks for metal, so a surface without metal has only weak highlights.
    const MIN_SPECULAR: f32 = 0.2;
    if *finish == Finish::MATTE {
        return MATTE.into();
    }
    let Finish { roughness, metal, .. } = *finish;
    let shininess = 1000.0 * (1.0 - roughness).powi(2);
    let specular = metal.max(MIN_SPECULAR);
    let model = if metal > 0.0 { format!("Ka {metal:.3} {metal:.3} {metal:.3}\nillum 3") } else { "illum 2".into() };
    format!("Kd 1 1 1\nNs {shininess:.1}\nKs {specular:.3} {specular:.3} {specular:.3}\n{model}\n")
}

/// The lines that name a normal map. Blender needs the strength option. Godot reads only the lower-case keyword, and
/// takes all that follows it for the file's name.
fn normal_lines(file: &str) -> String {
    format!("map_Bump -bm 1 {file}\nmap_bump {file}\n")
}

/// Collects the entries of an MTL file, and stages their textures.
pub struct MaterialLibrary<'a> {
    scene: &'a Scene<'a>,
    entries: Vec<String>,
}

impl<'a> MaterialLibrary<'a> {
    pub fn new(scene: &'a Scene<'a>) -> Self {
        Self { scene, entries: Vec::new() }
    }

    /// Adds a baked material. The names of its textures are the OBJ's, followed by `stem`.
    pub fn add_baked(&mut self, baked: &BakedMaterial, stem: &str, staged: &mut StagedFiles) -> Result<()> {
        let mut entry = format!("newmtl {}\n{MATTE}", baked.name);
        let parts = [
            ("", Some(&baked.colour)),
            (".alpha", baked.mask.as_ref()),
            (".normal", baked.normal.as_ref()),
            (".roughness", baked.roughness.as_ref()),
        ];
        for (part, image) in parts.into_iter().filter_map(|(part, image)| Some((part, image?))) {
            let file = companion_name(self.scene.path, &format!("_{stem}{part}.{}", image.extension));
            staged.write_bytes(&self.scene.path.with_file_name(&file), &image.bytes)?;
            entry += &map_lines(part, &file);
        }
        self.entries.push(entry);
        Ok(())
    }

    pub fn add_water(&mut self, water: &Water) {
        for (name, colour) in water.materials() {
            let [red, green, blue] = colour.linear().to_array();
            self.entries.push(format!("newmtl {name}\nKd {red} {green} {blue}\n{GLOSSY}d {WATER_OPACITY}\n"));
        }
    }

    /// Adds the materials of the registered models with these indices.
    pub fn add_model_materials(&mut self, used_models: BTreeSet<usize>, staged: &mut StagedFiles) -> Result<()> {
        for material in
            used_models.into_iter().flat_map(|registry_index| &self.scene.model_set.materials[registry_index])
        {
            let mut entry = format!("newmtl {}\n{}", material.name, finish_lines(&material.finish));
            let mut parts = vec![("", &material.colour)];
            parts.extend((!material.is_opaque).then_some((".alpha", &material.mask)));
            parts.push((".normal", &material.normal));
            if let Some([_, roughness, metal]) = &material.finish_maps {
                parts.push((".roughness", roughness));
                parts.extend((material.finish.metal > 0.0).then_some((".metal", metal)));
            }
            for (part, bytes) in parts {
                let file = model_texture_name(self.scene.texture_base_path, &material.name, part);
                staged.write_once(&self.scene.path.with_file_name(&file), bytes)?;
                entry += &map_lines(part, &file);
            }
            self.entries.push(entry);
        }
        Ok(())
    }

    pub fn text(&self) -> String {
        self.entries.join("\n")
    }
}

/// The lines that name a texture. `part` is the ending of its name that says what it holds.
fn map_lines(part: &str, file: &str) -> String {
    match part {
        ".alpha" => format!("map_d {file}\n"),
        ".normal" => normal_lines(file),
        // Blender and Godot read this as roughness. Strict readers refuse the whole file over the newer `map_Pr` and
        // `Pr`.
        ".roughness" => format!("map_Ns {file}\n"),
        // Blender reads this as metal.
        ".metal" => format!("map_refl {file}\n"),
        _ => format!("map_Kd {file}\n"),
    }
}
