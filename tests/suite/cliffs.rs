//! Tests that cliffs and waterfalls reach the exports.

use crate::{glb::Glb, sandbox::Sandbox};
use glam::Vec3;

/// A wall of bare rock 70 m high, which faces south across chunk 0,0. A river falls over it.
const WORLD: &str = "(
    version: 3,
    terrain: (
        layers: [(height: 0, offset: 50)],
        paths: [
            (kind: Cliff, width: 2000, height: 70, before_erosion: false, points: [(-3000, 256), (3000, 256)]),
            (kind: River, width: 12, falls: true, points: [(400, 0), (400, 560)]),
        ],
        filters: [(kind: Rock)],
    ),
    sea: (enabled: false),
    forest: (enabled: false),
    view: (camera: (380, 60, 380), look_at: (400, 80, 256)),
)";

const EXPORT: &str = "export w.ron --resolution 256 --texture-size 64 --origin world --water";

fn sandbox_with_cliff() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", WORLD);
    sandbox
}

fn overhangs(&[a, b, c]: &[Vec3; 3]) -> bool {
    (b - a).cross(c - a).normalize_or_zero().y < -0.3
}

#[test]
fn regions_and_views_have_ledges_that_overhang_and_a_sheet_of_falling_water() {
    let sandbox = sandbox_with_cliff();
    for file in ["a.glb", "b.obj", "c.usdz"] {
        sandbox.run(&format!("{EXPORT} -o {file}"));
    }
    sandbox.run("export w.ron --scene --detail 0.5 --no-kit --origin world -o view.glb");
    for name in ["a.glb", "view.glb"] {
        let file = Glb::read(&sandbox, name);
        assert!(file.faces("cliffs").iter().filter(|face| overhangs(face)).count() > 50, "{name}");
        let heights: Vec<_> = file.faces("water_falls").as_flattened().iter().map(|corner| corner.y).collect();
        let (low, high) = timberline_core::math::min_max(&heights);
        assert!(high - low > 45.0, "{name}: {low} to {high}");
    }
    assert!(sandbox.text("b.obj").contains("\no cliffs_0_0\nusemtl cliffs\n"));
    assert!(String::from_utf8_lossy(&sandbox.read("c.usdz")).contains("def Mesh \"cliffs_0_0\""));
}

#[test]
fn a_cliff_leaves_the_mouth_of_a_tunnel_open() {
    let sandbox = sandbox_with_cliff();
    let tunnel = "terrain.paths.1=(kind:Tunnel,width:14,grade:1,points:[(200,330),(200,100)])";
    let [without, with] = ["seed=0", tunnel].map(|setting| {
        sandbox.run(&format!("{EXPORT} --set {setting} --force -o a.glb"));
        let is_in_mouth = |corner: &&Vec3| (corner.x - 200.0).abs() < 3.0 && (53.0..57.0).contains(&corner.y);
        Glb::read(&sandbox, "a.glb").faces("cliffs").as_flattened().iter().filter(is_in_mouth).count()
    });
    assert!(without > 0 && with == 0, "{without} and {with}");
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn cliffs_and_falls_pass_the_validator() {
    let sandbox = sandbox_with_cliff();
    sandbox.run(&format!("{EXPORT} --max-error 0.3 -o a.glb"));
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
}
