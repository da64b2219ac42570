// What the editor draws on the land: the export region, the brush and the wireframe.

const REGION_COLOUR = vec3f(1.0, 0.42, 0.03);
// What lies outside the export region keeps this share of its light.
const OUTSIDE_REGION_LIGHT = 0.5;
const MASK_COLOUR = vec3f(0.95, 0.05, 0.42);
const MASK_OPACITY = 0.8;
const WIREFRAME_COLOUR = vec3f(0.01);

// How many metres `ground` lies outside the export region. This is negative inside it, and if no region is shown.
fn outside_region(ground: vec2f) -> f32 {
    let beyond = max(frame.region.xy - ground, ground - frame.region.zw);
    return max(beyond.x, beyond.y);
}

// The factor that dims all that would not be exported.
fn region_light(ground: vec2f) -> f32 {
    return select(1.0, OUTSIDE_REGION_LIGHT, outside_region(ground) > 0.0);
}

// The opacity of a line that follows the zeros of `signed`, and fades out `pixels` to either side.
fn line_at(signed: f32, pixels: f32) -> f32 {
    return saturate(pixels - abs(signed) / max(fwidth(signed), 1e-6));
}

// The opacity of the brush's cursor: a ring at its radius, a fainter one where its soft edge starts, and a faint disc.
fn brush_opacity(ground: vec2f) -> f32 {
    let reach = distance(ground, frame.brush_centre);
    let outer_ring = line_at(reach - frame.brush_radius, 1.6);
    let inner_ring = 0.55 * line_at(reach - frame.brush_radius * (1.0 - frame.brush_softness), 1.1);
    let disc = 0.05 * f32(reach < frame.brush_radius);
    return max(max(outer_ring, inner_ring), disc) * f32(frame.brush_radius > 0.0);
}

// Draws the overlays over `colour`. The wireframe's lines lie where any component of `grid` is a whole number.
fn with_overlays(colour: vec3f, ground: vec2f, grid: vec3f) -> vec3f {
    let outlined = mix(colour * region_light(ground), REGION_COLOUR, line_at(outside_region(ground), 1.8));
    let brushed = mix(outlined, vec3f(1.0), brush_opacity(ground));
    let edges = saturate(0.9 - abs(grid - round(grid)) / max(fwidth(grid), vec3f(1e-6)));
    return mix(brushed, WIREFRAME_COLOUR, max(edges.x, max(edges.y, edges.z)) * frame.wireframe);
}

// Tints `colour` so that the light and shade of the land still show.
fn tinted(colour: vec3f, tint: vec3f, opacity: f32) -> vec3f {
    // One sample of a refined picture may have negative light.
    let lightness = sqrt(max(dot(colour, vec3f(0.3, 0.59, 0.11)), 0.0));
    return mix(colour, tint * (0.25 + 1.3 * lightness), opacity);
}

// Tints `colour` by the `value` of the mask that the artist is working on.
fn with_mask_tint(colour: vec3f, value: f32) -> vec3f {
    return tinted(colour, MASK_COLOUR, MASK_OPACITY * value);
}
