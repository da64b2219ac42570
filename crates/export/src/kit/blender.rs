//! The kit that Blender's extension reads. Its positions and directions are in Blender's axes.

use super::library::{Kit, path_from_kit};
use crate::{
    camera::{CLIP, ExportCamera, HORIZON, Pose},
    formats,
    grass::{GrassTexel, grass_on, has_own_colours},
    ground_shader::{FINE_ROCK, GroundShader, GroundTexel, ROCK_STRENGTH},
    impostors::build_impostors,
    models::{build_model_set, exported_models},
    names::splat_names,
    output_file::OutputFile,
    panorama::{panorama, write_sky},
    pictures::write_pictures,
    plan::Plan,
    scene::Scene,
    static_meshes::{EncodedImage, Placement, StaticMesh, StaticMeshes},
    target::BLENDER_KIT_FORMAT,
};
use glam::{DVec2, Vec3, Vec3Swizzles};
use png::ColorType;
use serde_json::{Value, json};
use timberline_core::{
    Result,
    bitmap::Bitmap,
    colour::{pack_rgba8, to_unorm8},
    files::{self, StagedFiles},
};
use timberline_models::MAX_VARIANTS;
use timberline_models::tree::{atlas::BARK_WIDTH, mesh::Detail};
use timberline_terrain::heightfield::Heightfield;
use timberline_world::{
    Instance, adaptation,
    clouds::Clouds,
    daylight::Daylight,
    sky_model::{self, filmic, mist_skylight},
    surface::tuning::{HEIGHT_BLEND_DEPTH, HEIGHT_BLEND_SHARPNESS, WET_DARKENING, WET_ROUGHNESS},
};

/// The textures that the extension's ground material reads, in the order of [`blend_names`].
pub type BlendTextures = Vec<EncodedImage>;

/// The names of those textures: the colour and the normal without tiling detail, the splat maps of material weights,
/// and the maps of the grass. The normal is in Blender's axes.
fn blend_names(plan: &Plan) -> Vec<String> {
    let mut names = vec!["colour".into(), "normal".into()];
    names.extend(splat_names(&plan.landscape.materials));
    names.push("grass".into());
    names.extend(has_own_colours(plan).then(|| "grass_colour".into()));
    names
}

/// The widths in texels of the panorama of the haze's colour, and of the picture of the clouds' shadows.
const HAZE_WIDTH: usize = 512;
const SHADOW_SIDE: usize = 1024;
/// The width of the ground that the picture of the clouds' shadows covers, in metres.
const SHADOW_WIDTH: f64 = 32_000.0;

/// The lights at which Blender's copy of the tone curve has its points. The last is white.
const TONE_CURVE_LIGHTS: [f32; 15] = [0.0, 0.02, 0.05, 0.1, 0.16, 0.24, 0.35, 0.5, 0.7, 1.0, 1.4, 2.0, 2.8, 3.8, 5.0];

/// The texels of each of [`blend_names`].
pub fn blend_texels(plan: &Plan, field: &Heightfield, ground: &[GroundTexel]) -> Vec<Vec<[u8; 4]>> {
    let each = |value: &dyn Fn(&GroundTexel) -> [u8; 4]| ground.iter().map(value).collect();
    let mut pictures = vec![
        each(&|ground| pack_rgba8(ground.colour, 1.0)),
        each(&|ground| pack_rgba8(Vec3::new(ground.normal.x, -ground.normal.z, ground.normal.y) * 0.5 + 0.5, 1.0)),
    ];
    for first in (0..plan.landscape.materials.all.len()).step_by(4) {
        pictures.push(each(&|ground| std::array::from_fn(|channel| to_unorm8(ground.weights[first + channel]))));
    }
    let grass = grass_on(plan, field, ground.iter().map(|ground| (ground.colour, &ground.weights)));
    pictures.push(grass.iter().map(GrassTexel::growth_bytes).collect());
    pictures.extend(has_own_colours(plan).then(|| grass.iter().map(GrassTexel::colour_bytes).collect()));
    pictures
}

impl Kit<'_> {
    /// Stages the kit of a view. `pages` has the textures of each page of its ground.
    pub fn write_view_for_blender(
        &self,
        camera: &ExportCamera,
        pages: Vec<BlendTextures>,
        instances: &[Instance],
        staged: &mut StagedFiles,
    ) -> Result<()> {
        let mut manifest = self.begin(staged)?;
        self.remove_stale_pages(pages.len(), staged);
        for (number, pictures) in pages.into_iter().enumerate() {
            let material = format!("terrain_{number}");
            for (kind, image) in blend_names(self.plan).into_iter().zip(pictures) {
                let file = format!("{material}_{kind}.{}", image.extension);
                staged.write_bytes(&self.path(&file), &image.bytes)?;
                manifest["pages"][&material][kind] = file.into();
            }
        }
        let rows = self.placement_rows(instances);
        staged.write_bytes(
            &self.path("placements.csv"),
            &[self.placement_header().as_bytes(), rows.as_bytes()].concat(),
        )?;
        self.finish_for_blender(camera, manifest, staged)
    }

    /// Has the commit remove the textures of any pages that an earlier export had beyond the first `pages`.
    fn remove_stale_pages(&self, pages: usize, staged: &mut StagedFiles) {
        let kinds = blend_names(self.plan);
        for number in pages.. {
            let names =
                kinds.iter().flat_map(|kind| ["jpg", "png"].map(|ending| format!("terrain_{number}_{kind}.{ending}")));
            let spare: Vec<_> = names.map(|name| self.path(&name)).filter(|path| path.exists()).collect();
            if spare.is_empty() {
                return;
            }
            for path in spare {
                staged.remove_on_commit(&path);
            }
        }
    }

    pub fn write_region_for_blender(&self, output: &OutputFile, staged: &mut StagedFiles) -> Result<()> {
        let mut manifest = self.begin(staged)?;
        if !self.plan.is_blocks() {
            self.write_blend(output, &mut manifest, staged)?;
        }
        self.write_placements(output, &self.path("placements.csv"), staged)?;
        let camera = ExportCamera::new(self.plan);
        write_sky(self.plan, &camera, staged)?;
        self.finish_for_blender(&camera, manifest, staged)
    }

    /// Stages the textures of [`blend_names`] for a region, and lists them in `manifest`.
    fn write_blend(&self, output: &OutputFile, manifest: &mut Value, staged: &mut StagedFiles) -> Result<()> {
        let shader = GroundShader { plan: self.plan, textures: &self.textures };
        let paint = |field: &Heightfield| {
            let mut ground = shader.broad(field);
            shader.add_water_colour(field, &mut ground, |_, _| true);
            blend_texels(self.plan, field, &ground).into_iter().map(Vec::into_flattened).collect()
        };
        let list = |kind: String| {
            let file = format!("terrain_{kind}.png");
            let path = self.path(&file);
            manifest["pages"]["terrain"][kind] = file.into();
            (path, ColorType::Rgba)
        };
        let outputs: Vec<_> = blend_names(self.plan).into_iter().map(list).collect();
        write_pictures(output, &self.plan.texture_lattice(output.lattice), &outputs, paint, staged)
    }

    /// Stages what the kits of views and regions share: the camera, the light, the haze, the models and `kit.json`.
    fn finish_for_blender(&self, camera: &ExportCamera, mut manifest: Value, staged: &mut StagedFiles) -> Result<()> {
        let world = &self.plan.landscape.world;
        let origin = self.plan.origin_point();
        let direction = |vector: Vec3| self.target.position(vector.as_dvec3()).to_array();
        manifest["ground"] = path_from_kit(&self.plan.path).into();
        manifest["placements"] = "placements.csv".into();
        manifest["flat_shading"] = world.surface.flat_shading.into();
        manifest["rock"] = json!({ "scales": FINE_ROCK, "strength": ROCK_STRENGTH });
        manifest["height_blend"] = json!({ "depth": HEIGHT_BLEND_DEPTH, "sharpness": HEIGHT_BLEND_SHARPNESS });
        manifest["waves"] = (world.sea.waves * (1.0 - world.ice())).into();
        manifest["wind"] = world.wind.strength.into();
        manifest["snow_on_models"] = world.forest.snowfall().into();
        let wetness = world.sky.wetness;
        manifest["wetness"] =
            json!({ "share": wetness, "darkening": WET_DARKENING * wetness, "roughness": WET_ROUGHNESS });
        let pose = |pose: &Pose| {
            json!({
                "position": self.target.position(pose.position - origin).to_array(),
                "forward": direction(pose.rotation * Vec3::NEG_Z),
                "up": direction(pose.rotation * Vec3::Y),
                "focal_length": pose.lens.focal_length,
                "focus": pose.lens.focus,
                "f_stop": pose.lens.f_stop,
            })
        };
        let first = &camera.frames[0];
        manifest["camera"] = pose(first);
        manifest["camera"]["field_of_view"] = first.field_of_view().to_degrees().into();
        manifest["camera"]["aspect"] = first.lens.frame_aspect().into();
        manifest["camera"]["depth_of_field"] = first.lens.depth_of_field.into();
        manifest["camera"]["clip"] = CLIP.into();
        if camera.frames.len() > 1 {
            manifest["shot"] = json!({ "frame_rate": camera.frame_rate, "frames": camera.frames.iter().map(pose).collect::<Vec<_>>() });
        }
        let light = Daylight::of(world);
        let adaptation = adaptation::at(&self.plan.landscape, first.position);
        manifest["light"] = json!({
            "toward_sun": direction(light.direction),
            "sun": light.sun.to_array(),
            "sky": path_from_kit(&self.plan.sky_path()),
            "tone_curve": TONE_CURVE_LIGHTS.map(|light| [light / adaptation, filmic(light)]),
        });
        staged.write_bytes(&self.path("haze.hdr"), &panorama(HAZE_WIDTH, |ray| light.sky_colour(ray)))?;
        let scattering = [sky_model::HAZE_RED, sky_model::HAZE_GREEN, sky_model::HAZE_BLUE]
            .map(|clear| sky_model::haze_scattering(clear, Clouds::of(world).cover));
        manifest["air"] = json!({
            "colours": "haze.hdr",
            "scattering": scattering,
            "thinning": sky_model::HAZE_THINNING,
            "rise": sky_model::HAZE_RISE,
            "shade": sky_model::HAZE_SHADE,
            "haze": world.sky.haze_density(),
            // A region has no horizon to fade into.
            "range": if self.plan.options.scene { HORIZON } else { 1e9 },
            "mist": world.sky.mist_density(),
            "mist_height": world.sky.mist_height,
            "mist_softness": sky_model::MIST_SOFTNESS,
            "mist_clearing": sky_model::MIST_CLEARING,
            "mist_colour": (mist_skylight(&light) + light.sun * sky_model::MIST_SUNLIGHT).to_array(),
            "mist_glow": (light.sun * sky_model::MIST_GLOW).to_array(),
        });
        if Clouds::of(world).cast_shadows() {
            manifest["cloud_shadows"] = self.write_cloud_shadows(camera, staged)?;
        }
        manifest["models"] = self.write_model_library(staged)?;
        // In a project of Godot's, this keeps the folder from being imported.
        staged.write_bytes(&self.path(".gdignore"), b"")?;
        self.finish(&manifest, staged)
    }

    /// Stages a picture of how much sunlight passes the clouds around the camera, and returns its entry for `kit.json`.
    fn write_cloud_shadows(&self, camera: &ExportCamera, staged: &mut StagedFiles) -> Result<Value> {
        let world = &self.plan.landscape.world;
        let (clouds, sun) = (Clouds::of(world), Daylight::of(world).direction);
        let picture = Bitmap::from_fn(SHADOW_SIDE, SHADOW_SIDE, |x, y| {
            let across = (DVec2::new(x as f64, y as f64) + 0.5) / SHADOW_SIDE as f64 - 0.5;
            [to_unorm8(clouds.sunlight_at(camera.position().xz() + across * SHADOW_WIDTH, 0.0, sun)); 4]
        });
        let path = self.path("cloud_shadows.png");
        staged.write_bytes(&path, &picture.encode_png(&[0]).map_err(files::write_error(&path))?)?;
        Ok(json!({ "file": files::name(&path), "width": SHADOW_WIDTH }))
    }

    /// Stages one GLB with every model at its three levels of detail, and with an impostor as a fourth. Returns its
    /// entry for `kit.json`.
    fn write_model_library(&self, staged: &mut StagedFiles) -> Result<Value> {
        let path = self.path("models.glb");
        let model_set = build_model_set(self.plan, &Detail::ALL, self.style).map_err(files::write_error(&path))?;
        let impostors = build_impostors(self.plan, self.style);
        let exported = exported_models(self.plan);
        let mut static_meshes = StaticMeshes::default();
        let mut entries = Vec::new();
        for (number, levels) in model_set
            .models
            .chunks(Detail::ALL.len())
            .enumerate()
            .filter(|(_, levels)| !levels[0].mesh.triangles.is_empty())
        {
            let finest = &levels[0];
            let name = finest.name.trim_end_matches("_LOD0");
            static_meshes
                .placements
                .extend((0..levels.len()).map(|level| Placement::at_origin(number * levels.len() + level)));
            if let Some(impostor) = impostors.get(finest.registry_index) {
                if number % MAX_VARIANTS == 0 {
                    static_meshes.materials.push(
                        impostor.material(&exported[finest.registry_index].1).map_err(files::write_error(&path))?,
                    );
                }
                let mut cards = StaticMesh {
                    name: format!("{name}_LOD3"),
                    material: static_meshes.materials.len() - 1,
                    ..StaticMesh::default()
                };
                impostor.add_cards(
                    &mut cards,
                    &Instance { variant: number % MAX_VARIANTS, ..Instance::AT_ORIGIN },
                    Vec3::Z,
                );
                static_meshes.meshes.push(StaticMesh { tints: Vec::new(), ..cards });
            }
            let bark = if finest.has_bark { BARK_WIDTH } else { 0.0 };
            entries.push(json!({
                "name": name,
                "role": finest.category.prefix(),
                "radius": finest.mesh.bounding_sphere().1,
                "bark_width": bark,
            }));
        }
        if entries.is_empty() {
            return Ok(json!({ "file": "", "all": entries }));
        }
        formats::writer(BLENDER_KIT_FORMAT).write_scene(&Scene::of(&static_meshes, &model_set, &path), staged)?;
        Ok(json!({ "file": files::name(&path), "all": entries }))
    }
}
