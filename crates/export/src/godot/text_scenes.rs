//! The scenes that the artist opens: a level or a view under its sun and sky, and a player who walks in a level.

use super::level::{FOLDER, chunk_name};
use crate::{
    camera::{CLIP, ExportCamera, Pose},
    panorama::write_sky,
    plan::Plan,
};
use glam::{DVec3, Mat3, Quat, Vec3, Vec3Swizzles};
use timberline_core::{
    Result,
    colour::to_srgb,
    files::{self, StagedFiles},
};
use timberline_terrain::area::ChunkCoord;
use timberline_world::{
    adaptation,
    camera::EYE_HEIGHT,
    daylight::Daylight,
    sky_model::{HAZE_RISE, HAZE_SHADE},
};

/// The exposure at which Godot's ACES curve is nearest to our own.
const EXPOSURE: f32 = 0.62;
/// Godot's fog has one density everywhere. It takes this share of the density of a mist that the camera is in.
const MIST_SHARE: f32 = 0.3;

/// The sun's shadows reach this many metres. In a level they must be sharp at the player's feet.
const LEVEL_SHADOW_RANGE: f32 = 400.0;
const VIEW_SHADOW_RANGE: f32 = 2500.0;

/// A camera outside the level is moved to this many metres within its edge.
const EDGE_MARGIN: f64 = 4.0;

/// Quotes any text for a scene file.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn transform(rotation: Quat, position: Vec3) -> String {
    let numbers = Mat3::from_quat(rotation).transpose().to_cols_array().into_iter().chain(position.to_array());
    format!("Transform3D({})", numbers.map(|number| format!("{number:.5}")).collect::<Vec<_>>().join(", "))
}

/// A linear colour, as the sRGB colour and the energy that Godot wants.
fn colour_and_energy(light: Vec3) -> (String, String) {
    let energy = light.max_element();
    let [red, green, blue] = (light / energy.max(1e-6)).map(to_srgb).to_array();
    (format!("Color({red:.4}, {green:.4}, {blue:.4}, 1)"), format!("{energy:.4}"))
}

/// Replaces each `$NAME` of `template` with its value. A value is never searched for further names.
fn filled(template: &str, values: &[(&str, String)]) -> String {
    let mut pieces = template.split('$');
    let mut text = String::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let end = piece.find(|letter: char| !letter.is_ascii_uppercase() && letter != '_').unwrap_or(piece.len());
        text.extend(values.iter().filter(|(name, _)| *name == &piece[..end]).map(|(_, value)| value.as_str()));
        text += &piece[end..];
    }
    text
}

/// Stages `NAME.tscn` and its sky. Each of `scenes` has the name of a node, and the path of the scene that it shows.
fn write_lit_scene(plan: &Plan, pose: &Pose, scenes: &[(String, String)], staged: &mut StagedFiles) -> Result<()> {
    let world = &plan.landscape.world;
    let light = Daylight::of(world);
    let is_in_mist = pose.position.y < world.sky.mist_height.into();
    let fog = world.sky.haze_density() + MIST_SHARE * world.sky.mist_density() * f32::from(is_in_mist);
    let (sun_colour, sun_energy) = colour_and_energy(light.sun);
    let ahead = (pose.rotation * Vec3::NEG_Z).with_y(0.0).normalize_or(Vec3::NEG_Z).with_y(HAZE_RISE).normalize();
    let (fog_colour, fog_energy) = colour_and_energy(light.sky_colour(ahead) * (1.0 - 0.5 * HAZE_SHADE));
    let resource = |(name, path): &(String, String)| {
        format!("[ext_resource type=\"PackedScene\" path={} id=\"{name}\"]\n", quoted(path))
    };
    let node = |(name, _): &(String, String)| {
        format!("\n[node name=\"{name}\" parent=\".\" instance=ExtResource(\"{name}\")]\n")
    };
    let values = [
        ("SKY", quoted(&files::name(&plan.sky_path()))),
        ("RESOURCES", scenes.iter().map(resource).collect()),
        ("NODES", scenes.iter().map(node).collect()),
        ("EXPOSURE", format!("{:.3}", EXPOSURE * adaptation::at(&plan.landscape, pose.position).sqrt())),
        ("FOG_DENSITY", format!("{fog:.7}")),
        ("FOG_COLOUR", fog_colour),
        ("FOG_ENERGY", fog_energy),
        ("SUN", transform(Quat::from_rotation_arc(Vec3::Z, light.direction.normalize()), Vec3::ZERO)),
        ("SUN_COLOUR", sun_colour),
        ("SUN_ENERGY", sun_energy),
        ("SHADOW_RANGE", if plan.options.scene { VIEW_SHADOW_RANGE } else { LEVEL_SHADOW_RANGE }.to_string()),
        ("CAMERA", transform(pose.rotation, (pose.position - plan.origin_point()).as_vec3())),
        ("FIELD_OF_VIEW", format!("{:.3}", pose.field_of_view().to_degrees())),
        ("NEAR", CLIP[0].to_string()),
        ("FAR", CLIP[1].to_string()),
    ];
    let text = filled(include_str!("../../../../assets/godot/level.tscn.in"), &values);
    staged.write_bytes(&plan.path_with_ending(".tscn"), text.as_bytes())
}

/// Stages the scene that shows the mesh file of a view.
pub fn write_view(plan: &Plan, camera: &ExportCamera, staged: &mut StagedFiles) -> Result<()> {
    write_lit_scene(plan, &camera.frames[0], &[("Land".into(), files::name(&plan.path))], staged)
}

/// Stages the scene that gathers a level's chunks, and the one that adds a player.
pub(super) fn write_level(plan: &Plan, staged: &mut StagedFiles) -> Result<()> {
    let (area, landscape) = (plan.options.area(), &plan.landscape);
    let inside = area.grown(-EDGE_MARGIN);
    let camera = ExportCamera::new(plan);
    write_sky(plan, &camera, staged)?;
    let mut pose = camera.frames[0];
    if !inside.contains(pose.position.xz()) {
        // The saved view may face away from the level, so the camera looks at its middle from the nearest edge.
        let (start, middle) = (pose.position.xz().clamp(inside.min, inside.max), area.centre());
        let above_ground = pose.position.y - f64::from(landscape.height_at(pose.position.x, pose.position.z));
        let [from, to] = [start, middle].map(|at| DVec3::new(at.x, landscape.height_at(at.x, at.y).into(), at.y));
        let view = timberline_world::scenery::View::new(from + DVec3::Y * above_ground.max(EYE_HEIGHT), to);
        pose = Pose { lens: pose.lens, ..Pose::of(&view) };
    }
    let folder = format!("{}/{FOLDER}", files::name(&plan.kit_folder()));
    let scene = |chunk| (chunk_name(chunk), format!("{folder}/{}.scn", chunk_name(chunk)));
    write_lit_scene(plan, &pose, &ChunkCoord::covering(area).map(scene).collect::<Vec<_>>(), staged)?;

    // A camera that is below the ground is in a cave.
    let ground = landscape.height_at(pose.position.x, pose.position.z);
    let feet = pose.position.with_y(f64::from(ground).min(pose.position.y - EYE_HEIGHT) + 0.3) - plan.origin_point();
    let heading = (pose.rotation * Vec3::NEG_Z).with_y(0.0).normalize_or(Vec3::NEG_Z);
    let (corner, size) = (area.min - plan.origin, area.size());
    let values = [
        ("LEVEL", quoted(&files::name(&plan.path_with_ending(".tscn")))),
        ("SCRIPT", quoted(&format!("{folder}/player.gd"))),
        (
            "PLAYER",
            transform(Quat::from_mat3(&Mat3::from_cols(heading.cross(Vec3::Y), Vec3::Y, -heading)), feet.as_vec3()),
        ),
        ("BOUNDS", format!("Rect2({}, {}, {}, {})", corner.x, corner.y, size.x, size.y)),
        ("FAR", CLIP[1].to_string()),
    ];
    let text = filled(include_str!("../../../../assets/godot/walk.tscn.in"), &values);
    staged.write_bytes(&plan.path_with_ending("_walk.tscn"), text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_with_quotes_and_dollars_stays_text() {
        let values = [("SKY", quoted("a\"]$SUN\\")), ("SUN", "1".into()), ("SUN_ENERGY", "2".into())];
        assert_eq!(filled("path=$SKY $SUN $SUN_ENERGY", &values), r#"path="a\"]$SUN\\" 1 2"#);
    }
}
