//! Tests that a bridge reaches every kind of export.

use crate::{glb::Glb, sandbox::Sandbox};

/// A stone road over a river, on a plain. The bridge lies across the border of chunks 0,0 and 1,0.
const WORLD: &str = "(
    terrain: (layers: [(height: 0, offset: 50)], paths: [
        (kind: River, width: 20, points: [(512, -300), (512, 800)]),
        (bridges: Stone, points: [(300, 256), (700, 256)]),
    ]),
    sea: (enabled: false),
    forest: (enabled: false),
    view: (camera: (512, 70, 330), look_at: (512, 50, 256)),
)";

const EXPORT: &str = "export w.ron --chunk 0,0 --chunks 2x1 --resolution 32 --origin world";

fn sandbox_with_bridge() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("w.ron", WORLD);
    sandbox
}

#[test]
fn a_bridge_is_in_regions_tiles_views_prints_blocks_and_kits() {
    let sandbox = sandbox_with_bridge();
    for flags in ["-o a.glb", "--tiled -o t.glb", "-o b.obj", "-o c.usdz", "--for unreal -o u", "--for godot -o g"] {
        sandbox.run(&format!("{EXPORT} {flags}"));
    }
    sandbox.run("export w.ron --scene --detail 0.1 --no-kit --origin world -o view.glb");
    let faces = |name: &str| Glb::read(&sandbox, name).faces("bridge_");
    let whole = faces("a.glb");
    assert!(
        whole.as_flattened().iter().any(|corner| corner.x < 500.0)
            && whole.as_flattened().iter().any(|corner| corner.x > 524.0)
    );
    assert!([faces("t_x0_y0.glb"), faces("t_x1_y0.glb")].concat() == whole);
    assert!(["view.glb", "u_bridges.glb", "g_bridges.glb"].iter().all(|name| faces(name) == whole));
    assert_eq!(sandbox.json("u_kit/kit.json")["tiles"][0]["bridges"], "../u_bridges.glb");
    assert!(sandbox.text("b.obj").contains("\no bridge_1_0_1\nusemtl bridge_stone\n"));
    assert!(String::from_utf8_lossy(&sandbox.read("c.usdz")).contains("def Mesh \"bridge_0_0_1\""));

    const BYTES_PER_FACET: usize = 50;
    sandbox.run(&format!("{EXPORT} -o with.stl"));
    sandbox.run(&format!("{EXPORT} --set terrain.paths.1.bridges=None -o without.stl"));
    assert!(sandbox.read("with.stl").len() - sandbox.read("without.stl").len() > BYTES_PER_FACET * whole.len() / 2);

    sandbox.run("export w.ron --set blocks.enabled=true --set blocks.size=2 --chunk 1,0 --origin world -o blocks.glb");
    let is_over_river = |corner: &glam::Vec3| corner.x < 516.0 && (corner.z - 256.0).abs() < 5.0 && corner.y > 49.5;
    assert!(Glb::read(&sandbox, "blocks.glb").faces("blocks").as_flattened().iter().any(is_over_river));
}

#[test]
#[ignore = "needs the readers that scripts/test installs"]
fn a_bridge_passes_the_validators() {
    let sandbox = sandbox_with_bridge();
    sandbox.run(&format!("{EXPORT} --set terrain.paths.1.bridges=Timber -o a.glb"));
    let issues = sandbox.run_external_reader("a.glb", &[]);
    assert!(issues["numErrors"] == 0 && issues["numWarnings"] == 0, "{issues}");
    sandbox.run(&format!("{EXPORT} -o b.usdz"));
    assert_eq!(sandbox.run_external_reader("b.usdz", &[])["faults"], serde_json::json!([]));
}
