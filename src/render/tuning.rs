//! The constants that both the draw lists and the shaders need. They are declared here, and written into the shaders'
//! source.

use timberline_core::shader_constants::shader_constants;

shader_constants! {
    /// The share of a tree's texture that its bark takes, from the left.
    BARK_WIDTH = timberline_models::tree::atlas::BARK_WIDTH;
    /// The distance of the camera's near clipping plane, in metres.
    NEAR_PLANE = crate::streaming::camera::NEAR_PLANE;
    /// The strength of the ground's fine detail at the camera, before it is clamped to 1.
    DETAIL_AT_CAMERA = 1.3;
    /// How much strength that detail loses with each metre of distance.
    DETAIL_FADE = 0.0036;
    /// The side of a plot of grass, in metres.
    PLOT_SIDE = 8.0;
    /// The number of tufts in a plot beside the camera.
    TUFTS_PER_PLOT = 2048.0;
    /// The distance from which tufts thin out, in metres.
    THINNING_DISTANCE = 7.0;
    /// Grass is kept from under this many props, the nearest first.
    MAX_FOOTPRINTS = 16.0;
    /// The shifted copies of a ground material's texture repeat after this many of its own repeats.
    TEXTURE_PERIOD = 4096.0;
    /// One in this many lines of the grid is bold.
    MAJOR_GRID_LINES = 8.0;
    /// A model that stands up to this many metres deep in the sea is still drawn, as boulders and reeds may.
    WADING_DEPTH = 2.0;
    /// The radius of the bounding sphere of a tree for which the quality's ranges hold as they are, in metres.
    USUAL_TREE_RADIUS = 11.0;
    /// The least factor on those ranges, for the smallest trees.
    MIN_LOD_SCALE = 0.3;
    /// The greatest factor on those ranges, for the largest trees.
    MAX_LOD_SCALE = 1.25;
    /// A level of detail fades into the next over one part in this many of its range.
    LOD_FADE_RATE = 8.0;
    /// The layers of the shadow maps, which `shadows.rs` explains.
    NEAR_SUN = 0.0;
    NEAR_SKY = 1.0;
    FAR_SUN = 2.0;
    FAR_SKY = 3.0;
    LAYERS_PER_CASCADE = 2.0;
    /// A waterfall has this many sheets, each with so many quads across it and down it, and so many puffs of spray.
    SHEETS = 3.0;
    SHEET_COLUMNS = 4.0;
    SHEET_ROWS = 16.0;
    SPRAY_PUFFS = 20.0;
}
