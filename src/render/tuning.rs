//! The numbers that the lists of draws and the shaders must agree on.

use timberline_core::shader_constants::shader_constants;

shader_constants! {
    /// The strength of the ground's fine detail at the camera, before it is held to 1.
    DETAIL_AT_CAMERA = 1.3;
    /// How much of that it loses per metre.
    DETAIL_FADE = 0.0036;
    /// The side of a plot of grass, in metres.
    PLOT = 8.0;
    /// The tufts in a plot beside the camera.
    TUFTS = 2048.0;
    /// The distance from which tufts thin out, in metres.
    THINNING = 7.0;
    /// What stands in the sea up to this many metres deep is drawn, as boulders and reeds do.
    WADING_DEPTH = 2.0;
}
