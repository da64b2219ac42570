//! The camera and the sun of a view, as USD prims.

use crate::{
    camera::{CLIP, Pose},
    static_meshes::CameraAndSun,
};
use glam::Quat;
use std::io::{self, Write};

/// Blender multiplies a distant light's intensity by this.
const BLENDER_SUN_GAIN: f32 = 4.0;

const TRANSFORM_ORDER: &str = r#"uniform token[] xformOpOrder = ["xformOp:translate", "xformOp:orient"]"#;

/// The lines of the layer's header that give the frames of a shot. A still camera needs none.
pub fn timing(CameraAndSun { frames, frame_rate, .. }: &CameraAndSun) -> String {
    match frames.len() {
        1 => String::new(),
        count => format!(
            "startTimeCode = 1\nendTimeCode = {count}\ntimeCodesPerSecond = {frame_rate}\nframesPerSecond = {frame_rate}\n"
        ),
    }
}

fn quaternion(rotation: Quat) -> String {
    let [x, y, z, w] = rotation.to_array();
    format!("({w}, {x}, {y}, {z})")
}

fn position(pose: &Pose) -> String {
    format!("{:?}", <(f32, f32, f32)>::from(pose.position.as_vec3()))
}

/// Writes an attribute's first value, and in a shot its value in each frame.
fn write_animated(
    layer: &mut impl Write,
    attribute: &str,
    frames: &[Pose],
    value: impl Fn(&Pose) -> String,
) -> io::Result<()> {
    writeln!(layer, "{attribute} = {}", value(&frames[0]))?;
    if frames.len() > 1 {
        writeln!(layer, "{attribute}.timeSamples = {{")?;
        frames.iter().zip(1..).try_for_each(|(pose, frame)| writeln!(layer, "{frame}: {},", value(pose)))?;
        writeln!(layer, "}}")?;
    }
    Ok(())
}

pub fn write_camera_and_sun(camera_and_sun: &CameraAndSun, layer: &mut impl Write) -> io::Result<()> {
    let CameraAndSun { frames, sun_rotation, sun_colour, sun_strength, .. } = camera_and_sun;
    writeln!(layer, "def Camera \"camera\" {{")?;
    write_animated(layer, "double3 xformOp:translate", frames, position)?;
    write_animated(layer, "quatf xformOp:orient", frames, |pose| quaternion(pose.rotation))?;
    write_animated(layer, "float focalLength", frames, |pose| pose.lens.focal_length.to_string())?;
    let [width, height] = frames[0].lens.frame_size().to_array();
    writeln!(layer, "{TRANSFORM_ORDER}\nfloat horizontalAperture = {width}\nfloat verticalAperture = {height}")?;
    writeln!(layer, "float2 clippingRange = ({}, {})\n}}", CLIP[0], CLIP[1])?;

    writeln!(layer, "def DistantLight \"sun\" {{\ndouble3 xformOp:translate = {}", position(&frames[0]))?;
    writeln!(layer, "quatf xformOp:orient = {}\n{TRANSFORM_ORDER}", quaternion(*sun_rotation))?;
    writeln!(layer, "color3f inputs:color = {:?}", <(f32, f32, f32)>::from(*sun_colour))?;
    writeln!(layer, "float inputs:intensity = {}\nbool inputs:normalize = 1\n}}", sun_strength / BLENDER_SUN_GAIN)
}
