//! Tests of lenses and shots, in renders and in exports.

use crate::{
    glb::Glb,
    sandbox::{Sandbox, number},
};
use glam::Vec3Swizzles;

/// A plain at height 10, with a view of it from above and a shot of four frames.
fn plain() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "w.ron",
        r#"(
            version: 3,
            terrain: (layers: [(height: 0, offset: 10)]),
            forest: (enabled: false),
            views: [(name: "Down", camera: (0, 110, 0), look_at: (0, 0, -100))],
            shots: [(name: "Go", frame_rate: 4, keyframes: [
                (camera: (0, 10.5, 0), look_at: (0, 10, -90), seconds: 1, time: 12, easing: Linear),
                (camera: (3000, 40, 0), look_at: (3000, 10, -90), time: 22, lens: (focal_length: 50)),
            ])],
        )"#,
    );
    sandbox
}

#[test]
#[cfg(feature = "render")]
fn a_render_that_cannot_be_made_is_refused_by_name() {
    let sandbox = plain();
    for (flags, cause) in [
        ("--view Up -o a.png", r#"it has "Start", "Down""#),
        ("--shot Stop -o a.mp4", r#"it has "Go""#),
        ("--lens 2 -o a.png", "focal length from 10"),
        ("--samples 0 -o a.png", "1 to 256"),
        ("--samples 4 --quality low -o a.png", "choose medium or high"),
        ("--size 16385x9 -o a.png", "1 to 16384"),
        ("-o a.mp4", "needs a shot or a tour"),
        ("--shot Go --size 33x32 -o a.mp4", "even"),
        ("-o a.gif", "use .png, .jpg, .exr, .mp4"),
    ] {
        sandbox.assert_fails(sandbox.command(&format!("render w.ron {flags}")), 2, cause);
    }
}

#[test]
#[cfg(feature = "render")]
#[ignore = "needs a graphics adapter, and the readers that scripts/test installs"]
fn an_exr_has_linear_light_and_the_depths_and_normals_that_its_lens_gives() {
    let sandbox = plain();
    sandbox.run(
        "render w.ron --view Down --lens 36 --size 40x40 --samples 2 --quality medium --set sun.exposure=2 -o a.exr",
    );
    let read = sandbox.run_external_reader("a.exr", &[]);
    let pitch = 1.1_f64.atan();
    for row in [0, 20, 39] {
        // At 36 mm, the frame reaches half a metre each way for each metre ahead.
        let descent = pitch.sin() - pitch.cos() * (0.5 - (row as f64 + 0.5) / 40.0);
        let at = row * 40 + 20;
        assert!((number(&read["Z"][at]) * descent / 100.0 - 1.0).abs() < 0.02, "{row}: {}", read["Z"][at]);
        assert!(number(&read["normal.Y"][at]) > 0.95 && number(&read["rgb"][at][1]) > 1.0, "{}", read["rgb"][at]);
    }
}

#[test]
#[cfg(feature = "render")]
#[ignore = "needs a graphics adapter and ffmpeg"]
fn a_shot_is_a_film_or_without_ffmpeg_numbered_pictures() {
    let sandbox = plain();
    let line = "render w.ron --shot Go --size 64x36 --quality low -o a:b.mp4"
        .replace(':', if cfg!(windows) { "" } else { ":" });
    let name = line.rsplit(' ').next().unwrap();
    sandbox.run(&line);
    let mut decode = std::process::Command::new("ffmpeg");
    decode.arg("-i").arg(sandbox.path(name)).args(["-f", "rawvideo", "-pix_fmt", "rgb24", "-"]);
    let film = crate::sandbox::output_of(&mut decode).stdout;

    let said = crate::sandbox::run_successfully(sandbox.command(&line).env("PATH", ""));
    assert!(said.contains("ffmpeg is not installed") && !said.contains("under the ground"), "{said}");
    let pictures =
        [1, 2, 3, 4].map(|number| sandbox.read_png(&name.replace(".mp4", &format!("_000{number}.png"))).bytes);
    let sum = |bytes: &[u8]| bytes.iter().map(|&byte| usize::from(byte)).sum::<usize>();
    assert!(sum(&pictures[0]) > 2 * sum(&pictures[3]), "the shot runs from noon into the night");
    let pictures = pictures.concat();
    let error: usize = film.iter().zip(&pictures).map(|(a, b)| usize::from(a.abs_diff(*b))).sum();
    assert!(film.len() == pictures.len() && error < 5 * film.len());
}

#[test]
fn an_exported_shot_moves_the_camera_and_has_detail_at_both_ends() {
    let sandbox = plain();
    // The shot keeps one lens, since the `gltf` crate cannot read a zoom.
    let export = "export w.ron --scene --detail 0.2 --origin world --no-kit --force --set terrain.layers.0.height=9 \
        --set terrain.layers.0.feature_size=40 --set shots.0.keyframes.0.lens.focal_length=50 -o a.glb";
    let faces_at_ends = |flags: &str| {
        sandbox.run(&format!("{export} {flags}"));
        let faces = Glb::read(&sandbox, "a.glb").faces("terrain");
        [0.0, 3000.0].map(|x| faces.iter().filter(|face| face[0].xz().distance([x, -100.0].into()) < 100.0).count())
    };
    let ([_, still], [start, end]) = (faces_at_ends("--view Down"), faces_at_ends("--shot Go"));
    assert!(end > 10 * still && 2 * end > start, "{still} {start} {end}");
    let file = gltf::Gltf::from_slice(&sandbox.read("a.glb")).unwrap();
    let channel = file.animations().next().unwrap().channels().next().unwrap();
    let Some(gltf::animation::util::ReadOutputs::Translations(places)) =
        channel.reader(|_| file.blob.as_deref()).read_outputs()
    else {
        panic!("the first channel should move the camera")
    };
    assert_eq!(places.map(|place| place[0].round()).collect::<Vec<_>>(), [0.0, 1000.0, 2000.0, 3000.0]);
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn an_exported_shot_is_valid_gltf_and_usd() {
    let sandbox = plain();
    ["a.glb", "b.usdz"]
        .into_iter()
        .for_each(|name| _ = sandbox.run(&format!("export w.ron --scene --detail 0.1 --shot Go -o {name}")));
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    let stage = sandbox.run_external_reader("b.usdz", &[]);
    assert_eq!(stage["faults"], serde_json::json!([]));
    assert!((number(&stage["last_camera"][0]) - 3000.0).abs() < 0.01, "{}", stage["last_camera"]);
}

/// Mesa's software adapter compiles some uniforms into a shader, and adds each result to its cache.
#[test]
#[cfg(all(feature = "render", target_os = "linux"))]
#[ignore = "needs Mesa's software adapter"]
fn turning_the_camera_compiles_no_more_shaders() {
    let sandbox = Sandbox::new();
    let [first, last] = [3, 9].map(|x| format!("(camera: (345, 108, 520), look_at: ({x}, 150, -420), seconds: 1)"));
    sandbox.write("w.ron", format!("(version: 3, shots: [(name: \"Pan\", keyframes: [{first}, {last}])])"));
    let cache = sandbox.path("cache");
    for quality in ["low", "medium"] {
        let [few, many] = [2, 6].map(|frames| {
            let flags = format!("--quality {quality} --set shots.0.frame_rate={frames} --size 32x18 --force -o a.png");
            let mut command = sandbox.command(&format!("render w.ron --shot Pan {flags}"));
            command.env("WGPU_ADAPTER_NAME", "llvmpipe").env("MESA_SHADER_CACHE_DIR", &cache);
            crate::sandbox::run_successfully(&mut command);
            count_files(&cache)
        });
        assert!(few > 1 && many == few, "{few} shaders for two frames at {quality} quality, and {many} for six");
    }

    fn count_files(path: &std::path::Path) -> usize {
        std::fs::read_dir(path).map_or(1, |entries| entries.map(|entry| count_files(&entry.unwrap().path())).sum())
    }
}
