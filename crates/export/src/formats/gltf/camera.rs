//! Adds the camera, its animation and the sun to a glTF document.

use super::builder::GltfBuilder;
use crate::{
    camera::{CLIP, Pose},
    static_meshes::CameraAndSun,
};
use serde_json::json;
use std::io;

/// glTF gives a sun's strength in lux. Blender divides by this to get its own watts per square metre.
const LUMENS_PER_WATT: f32 = 683.0;

impl GltfBuilder<'_> {
    pub(super) fn add_camera_and_sun(&mut self, camera_and_sun: &CameraAndSun) -> io::Result<()> {
        let CameraAndSun { frames, frame_rate, sun_rotation, sun_colour, sun_strength, has_sun } = camera_and_sun;
        let first = &frames[0];
        let aspect = first.lens.frame_aspect();
        let lens = json!({ "yfov": first.field_of_view(), "aspectRatio": aspect, "znear": CLIP[0], "zfar": CLIP[1] });
        let camera = self.push("cameras", json!({ "name": "camera", "type": "perspective", "perspective": lens }));
        if frames.len() > 1 {
            self.add_shot(frames, *frame_rate, self.roots.len(), camera)?;
        }
        let position = first.position.as_vec3().to_array();
        let rotation = first.rotation.to_array();
        self.roots.push(json!({ "name": "camera", "camera": camera, "translation": position, "rotation": rotation }));
        if !has_sun {
            return Ok(());
        }

        let lux = sun_strength * LUMENS_PER_WATT;
        self.lights
            .push(json!({ "name": "sun", "type": "directional", "color": sun_colour.to_array(), "intensity": lux }));
        self.roots.push(json!({
            "name": "sun",
            "translation": position,
            "rotation": sun_rotation.to_array(),
            "extensions": { "KHR_lights_punctual": { "light": 0 } },
        }));
        self.push("extensionsUsed", "KHR_lights_punctual".into());
        Ok(())
    }

    /// Adds one number for each frame, and returns the index of their accessor.
    fn scalars(&mut self, values: impl Iterator<Item = f32>) -> io::Result<usize> {
        let accessor = self.floats(values.map(|value| [value]), json!({}))?;
        self.arrays.entry("accessors").or_default()[accessor]["type"] = "SCALAR".into();
        Ok(accessor)
    }

    /// Animates the `node` and the `camera` of these indices.
    fn add_shot(&mut self, frames: &[Pose], frame_rate: u32, node: usize, camera: usize) -> io::Result<()> {
        let seconds = |frame: usize| frame as f32 / frame_rate as f32;
        let times = self.scalars((0..frames.len()).map(seconds))?;
        let accessor = &mut self.arrays.entry("accessors").or_default()[times];
        accessor["min"] = json!([0.0]);
        accessor["max"] = json!([seconds(frames.len() - 1)]);

        let positions = self.floats(frames.iter().map(|pose| pose.position.as_vec3().to_array()), json!({}))?;
        let rotations = self.floats(frames.iter().map(|pose| pose.rotation.to_array()), json!({}))?;
        let mut tracks = vec![
            (positions, json!({ "node": node, "path": "translation" })),
            (rotations, json!({ "node": node, "path": "rotation" })),
        ];
        if frames.iter().any(|pose| pose.lens.focal_length != frames[0].lens.focal_length) {
            let pointer =
                json!({ "KHR_animation_pointer": { "pointer": format!("/cameras/{camera}/perspective/yfov") } });
            tracks.push((
                self.scalars(frames.iter().map(Pose::field_of_view))?,
                json!({ "path": "pointer", "extensions": pointer }),
            ));
            self.push("extensionsUsed", "KHR_animation_pointer".into());
        }
        let samplers: Vec<_> = tracks.iter().map(|(values, _)| json!({ "input": times, "output": values })).collect();
        let channels: Vec<_> = tracks
            .iter()
            .enumerate()
            .map(|(sampler, (_, target))| json!({ "sampler": sampler, "target": target }))
            .collect();
        self.push("animations", json!({ "name": "shot", "samplers": samplers, "channels": channels }));
        Ok(())
    }
}
