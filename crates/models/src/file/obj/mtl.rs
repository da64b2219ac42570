//! Reads the MTL files of an OBJ. Where the format leaves a meaning open, this follows Blender.

use super::statements::{Statement, parse_number, statements};
use crate::file::{
    builder::ModelBuilder,
    load_result::LoadResult,
    material::{GREY, Material, SEE_THROUGH_WARNING, TextureMap, Wrap},
    source_files::with_forward_slashes,
    texture_store::MISSING_FILE_WARNING,
};
use glam::{Affine2, Vec2, Vec3};
use std::collections::{HashMap, HashSet};
use timberline_core::{colour::to_srgb, files};

/// The most materials that a model's MTL files may define. Any further ones are left out.
const MAX_MATERIALS: usize = 65_536;

/// The specular exponent of a perfectly smooth surface.
const MAX_SHININESS: f32 = 1000.0;

/// The illumination models with a mirror's reflection. Blender writes a metal as one of these, with its share in `Ka`.
const REFLECTIVE_MODELS: [f32; 2] = [3.0, 6.0];

/// A normal map is mostly blue: its mean blue exceeds its mean red by more than this. A grey bump map is not.
const MIN_NORMAL_BLUENESS: u8 = 50;

/// What a texture statement is for.
#[derive(Clone, Copy, PartialEq)]
enum MapRole {
    Colour,
    Opacity,
    Normal,
    Roughness,
    Metal,
    Unused,
}

impl MapRole {
    /// The role of a statement with this keyword in lower case, or `None` if it names no texture.
    fn of(keyword: &str) -> Option<Self> {
        Some(match keyword {
            "map_kd" => Self::Colour,
            "map_d" | "map_opacity" => Self::Opacity,
            "norm" | "map_kn" | "map_normal" | "bump" | "map_bump" => Self::Normal,
            "map_pr" | "map_ns" => Self::Roughness,
            "map_pm" | "map_refl" => Self::Metal,
            "decal" | "disp" | "refl" => Self::Unused,
            _ if keyword.starts_with("map_") => Self::Unused,
            _ => return None,
        })
    }
}

/// A texture statement, such as `map_Kd -s 2 2 1 old bark.png`.
struct MapStatement {
    role: MapRole,
    file: String,
    scale: Vec2,
    offset: Vec2,
    bump_multiplier: f32,
    is_clamped: bool,
}

impl MapStatement {
    fn parse(role: MapRole, arguments: &str) -> Self {
        let mut map = Self {
            role,
            file: String::new(),
            scale: Vec2::ONE,
            offset: Vec2::ZERO,
            bump_multiplier: 1.0,
            is_clamped: false,
        };
        let mut rest = arguments;
        while let Some((option, after)) = split_word(rest).filter(|(word, _)| word.starts_with('-')) {
            rest = after;
            let most_values = match option {
                "-s" | "-o" | "-t" => 3,
                "-mm" => 2,
                _ => 1,
            };
            let mut values = Vec::new();
            // An option's first value may be a word. Any further ones are optional numbers.
            while let Some((value, after)) = split_word(rest).filter(|_| values.len() < most_values) {
                if !values.is_empty() && parse_number(value).is_none() {
                    break;
                }
                values.push(value);
                rest = after;
            }
            let number =
                |index: usize, usual: f32| values.get(index).and_then(|word| parse_number(word)).unwrap_or(usual);
            match option {
                "-s" => map.scale = Vec2::new(number(0, 1.0), number(1, 1.0)),
                "-o" => map.offset = Vec2::new(number(0, 0.0), number(1, 0.0)),
                "-bm" => map.bump_multiplier = number(0, 1.0),
                "-clamp" => map.is_clamped = values == ["on"],
                _ => {}
            }
        }
        // A few exporters put the bump multiplier after the name.
        let (file, multiplier) = rest.split_once(" -bm ").unwrap_or((rest, ""));
        map.bump_multiplier = parse_number(multiplier.trim()).unwrap_or(map.bump_multiplier);
        map.file = with_forward_slashes(file.trim().trim_matches('"'));
        map
    }

    fn load(&self, builder: &mut ModelBuilder) -> Option<TextureMap> {
        // The statement's v runs up the image, and ours runs down it.
        let offset = Vec2::new(self.offset.x, 1.0 - self.scale.y - self.offset.y);
        Some(TextureMap {
            transform: Affine2::from_translation(offset) * Affine2::from_scale(self.scale),
            wrap: [if self.is_clamped { Wrap::Clamp } else { Wrap::Repeat }; 2],
            ..TextureMap::new(&self.file, builder.store.read_file(&self.file)?)
        })
    }
}

/// Splits off the first word of `text`. Returns `None` if that is the last word, which is always part of a file's name.
fn split_word(text: &str) -> Option<(&str, &str)> {
    text.split_once(char::is_whitespace).map(|(word, rest)| (word, rest.trim_start()))
}

/// The statements of one material. Colours are linear.
#[derive(Default)]
struct MtlMaterial {
    diffuse: Option<Vec3>,
    ambient: Vec3,
    specular: Option<Vec3>,
    emissive: Vec3,
    shininess: Option<f32>,
    illumination_model: Option<f32>,
    roughness: Option<f32>,
    metal: Option<f32>,
    dissolve: Option<f32>,
    transparency: Option<f32>,
    maps: Vec<MapStatement>,
}

impl MtlMaterial {
    /// Reads a statement that names no texture. `keyword` is in lower case.
    fn read(&mut self, keyword: &str, statement: &Statement) -> LoadResult<()> {
        // A single number stands for a grey.
        let colour = || match statement.numbers::<3>()? {
            (_, 0) => Err("a number is missing".to_owned()),
            ([grey, ..], 1 | 2) => Ok(Vec3::splat(grey)),
            (colour, _) => Ok(Vec3::from_array(colour)),
        };
        let number = || colour().map(|colour| Some(colour.x));
        match keyword {
            "kd" => self.diffuse = Some(colour()?),
            "ka" => self.ambient = colour()?,
            "ks" => self.specular = Some(colour()?),
            "ke" => self.emissive = colour()?,
            "ns" => self.shininess = number()?,
            "illum" => self.illumination_model = number()?,
            "pr" => self.roughness = number()?,
            "pm" => self.metal = number()?,
            "d" => self.dissolve = number()?,
            "tr" => self.transparency = number()?,
            _ => {}
        }
        Ok(())
    }

    fn roughness(&self) -> f32 {
        let has_highlights =
            self.specular != Some(Vec3::ZERO) && self.illumination_model.is_none_or(|model| model >= 2.0);
        let shininess = self.shininess.filter(|_| has_highlights).unwrap_or(0.0).clamp(0.0, MAX_SHININESS);
        self.roughness.unwrap_or(1.0 - (shininess / MAX_SHININESS).sqrt())
    }

    fn metal(&self) -> f32 {
        let is_reflective = self.illumination_model.is_some_and(|model| REFLECTIVE_MODELS.contains(&model));
        self.metal.unwrap_or(if is_reflective { self.ambient.element_sum() / 3.0 } else { 0.0 })
    }

    fn convert(&self, name: &str, builder: &mut ModelBuilder) -> Material {
        let colour = self.diffuse.map_or(GREY, |colour| colour.clamp(Vec3::ZERO, Vec3::ONE).map(to_srgb));
        let mut material =
            Material { cutoff: 0.5, roughness: self.roughness(), metal: self.metal(), ..Material::plain(name, colour) };
        // Exporters disagree about which end of `Tr` is opaque, so only the values between them count.
        let is_see_through = match self.dissolve {
            Some(dissolve) => dissolve < 0.99,
            None => self.transparency.is_some_and(|transparency| (0.01..0.99).contains(&transparency)),
        };
        if is_see_through {
            builder.warn(SEE_THROUGH_WARNING, name);
        }
        if self.emissive.max_element() > 0.0 {
            builder.warn("these materials lose their glow", name);
        }
        if !self.maps.is_empty() && builder.has_room_for_textures(name) {
            self.load_maps(&mut material, builder);
        }
        material
    }

    /// Loads the textures into `material`. A texture takes the place of its factor, and does not multiply it.
    fn load_maps(&self, material: &mut Material, builder: &mut ModelBuilder) {
        let last_of = |role: MapRole| self.maps.iter().rfind(|map| map.role == role);
        if let Some(statement) = last_of(MapRole::Colour) {
            material.colour_map = statement.load(builder);
            material.colour = if material.colour_map.is_some() { Vec3::ONE } else { GREY };
        }
        material.opacity_map = match last_of(MapRole::Opacity) {
            Some(opacity) if last_of(MapRole::Colour).is_some_and(|colour| colour.file == opacity.file) => None,
            Some(opacity) => opacity.load(builder).map(|map| map.with_opacity_image(&map.name, map.image.clone())),
            None => material.colour_map.as_ref().and_then(|colour| builder.store.read_opacity_beside(colour)),
        };
        for statement in self.maps.iter().filter(|map| map.role == MapRole::Normal) {
            let is_blue = |[red, _, blue]: [u8; 3]| blue.saturating_sub(red) > MIN_NORMAL_BLUENESS;
            if material.normal_map.is_none() {
                material.normal_map =
                    statement.load(builder).filter(|map| map.image.mean_colour().is_some_and(is_blue));
                material.normal_scale = statement.bump_multiplier;
            }
        }
        material.roughness_map = last_of(MapRole::Roughness).and_then(|statement| statement.load(builder));
        material.roughness = if material.roughness_map.is_some() { 1.0 } else { material.roughness };
        material.metal_map = last_of(MapRole::Metal).and_then(|statement| statement.load(builder));
        material.metal = if material.metal_map.is_some() { 1.0 } else { material.metal };

        for MapStatement { file, .. } in &self.maps {
            if !material.maps().any(|map| map.name == *file) && !builder.store.has_failed(file) {
                builder.warn("these textures are not used", file);
            }
        }
    }
}

/// The materials of all the MTL files of one OBJ file.
#[derive(Default)]
pub struct MaterialLibrary {
    materials: HashMap<String, MtlMaterial>,
    /// The name of every texture that the files refer to.
    pub texture_names: Vec<String>,
    /// Whether a file is missing, which already has its warning.
    is_incomplete: bool,
}

impl MaterialLibrary {
    /// Reads the files that the OBJ with this text names. If none is found, the one with the OBJ's own name is tried,
    /// since a renamed pair of files still holds the old name.
    pub fn read(obj_text: &str, builder: &mut ModelBuilder) -> Self {
        let mut library = Self::default();
        let mut seen = HashSet::new();
        let mut missing = Vec::new();
        let mut uses_materials = false;
        for statement in statements(obj_text) {
            uses_materials |= statement.keyword() == "usemtl";
            if statement.keyword() != "mtllib" {
                continue;
            }
            for name in library_names(statement.rest(), builder).into_iter().filter(|name| seen.insert(name.clone())) {
                if !library.read_file(&name, builder) {
                    missing.push(name);
                }
            }
        }
        let own_name = files::name(&builder.store.files.main_file().with_extension("mtl"));
        if uses_materials && missing.len() == seen.len() && library.read_file(&own_name, builder) {
            missing.clear();
        }
        missing.iter().for_each(|name| builder.warn(MISSING_FILE_WARNING, name));
        library.is_incomplete |= !missing.is_empty();
        library
    }

    /// Reads one MTL file, and returns whether it exists.
    fn read_file(&mut self, name: &str, builder: &mut ModelBuilder) -> bool {
        match builder.store.files.read_referenced(name) {
            Some(Ok(bytes)) => self.parse(name, &files::decode_text(&bytes), builder),
            Some(Err(cause)) => {
                builder.warn("these material files cannot be read", &format!("{name} ({cause})"));
                self.is_incomplete = true;
            }
            None => return false,
        }
        true
    }

    fn parse(&mut self, file_name: &str, text: &str, builder: &mut ModelBuilder) {
        let folder = file_name.rsplit_once('/').map(|(folder, _)| folder);
        let mut current = None;
        for statement in statements(text) {
            let keyword = statement.keyword().to_lowercase();
            if keyword == "newmtl" {
                if self.materials.len() == MAX_MATERIALS {
                    return builder.warn("these files have more than the limit of 65,536 materials", file_name);
                }
                current =
                    Some(self.materials.entry(statement.rest().into()).insert_entry(Default::default()).into_mut());
                continue;
            }
            let Some(material) = current.as_deref_mut() else { continue };
            if let Some(role) = MapRole::of(&keyword) {
                let mut map = MapStatement::parse(role, statement.rest());
                // Blender writes a dot for a texture that has no file.
                if matches!(map.file.as_str(), "" | ".") {
                    continue;
                }
                let beside_mtl = folder.map(|folder| format!("{folder}/{}", map.file));
                map.file = beside_mtl.filter(|name| builder.store.files.find(name).is_some()).unwrap_or(map.file);
                self.texture_names.push(map.file.clone());
                material.maps.push(map);
            } else if let Err(cause) = material.read(&keyword, &statement) {
                builder.warn("these lines are ignored", &format!("{file_name}, line {} ({cause})", statement.line));
            }
        }
    }

    /// Loads the material `name` with its textures. If no file defines it, this warns and returns `None`.
    pub fn material(&self, name: &str, builder: &mut ModelBuilder) -> Option<Material> {
        let material = self.materials.get(name);
        // Blender writes these names for faces without a material.
        if material.is_none() && !self.is_incomplete && !matches!(name, "" | "(null)" | "None") {
            builder.warn("these materials are in no MTL file, and are grey", name);
        }
        Some(material?.convert(name, builder))
    }
}

/// The files that an `mtllib` statement names. The format allows several, but a single name may also have spaces.
fn library_names(arguments: &str, builder: &mut ModelBuilder) -> Vec<String> {
    let whole = with_forward_slashes(arguments.trim_matches('"'));
    let words: Vec<_> = whole.split_whitespace().take_while(|word| !word.starts_with('#')).map(String::from).collect();
    let is_list = words.iter().all(|word| word.to_lowercase().ends_with(".mtl"));
    if is_list && builder.store.files.find(&whole).is_none() { words } else { vec![whole] }
}
