// The guides for laying out a level: walkable ground, contours and a grid.

// Slopes go from the first colour to the second as they near the walkable limit, and have the third beyond it.
const LEVEL_COLOUR = vec3f(0.5, 0.72, 0.62);
const NEARLY_STEEP_COLOUR = vec3f(0.9, 0.62, 0.06);
const STEEP_COLOUR = vec3f(0.75, 0.03, 0.02);
const SLOPE_OPACITY = 0.85;

const CONTOUR_COLOUR = vec3f(0.04, 0.015, 0.0);
// Every fifth contour is bold, as on a map.
const MAJOR_CONTOURS = 5.0;
const GRID_COLOUR = vec3f(0.95);

// Lines fade out when they are fewer than this many pixels apart.
const MIN_LINE_GAP = 8.0;

// The opacity of lines `pixels` wide at the whole numbers of `value`.
fn lines_at_whole(value: f32, pixels: f32) -> f32 {
    let per_pixel = max(length(vec2f(dpdx(value), dpdy(value))), 1e-6);
    // Where the value hardly changes, as on a plain at the very height of a contour, there is no line.
    let is_changing = f32(per_pixel > 1e-5);
    let line = saturate(0.5 + 0.5 * pixels - abs(value - round(value)) / per_pixel);
    return line * is_changing * saturate(2.0 / (per_pixel * MIN_LINE_GAP) - 1.0);
}

// The same for thin lines, of which every `major`th is bold.
fn ruled(value: f32, major: f32) -> f32 {
    return max(0.6 * lines_at_whole(value, 1.0), 0.9 * lines_at_whole(value / major, 1.8));
}

// Draws the guides over `colour`. `position` is on the ground, and `hit` is there or on the water over it.
fn with_guides(colour: vec3f, position: vec3f, normal: vec3f, hit: vec3f) -> vec3f {
    let steepness = acos(clamp(normal.y, -1.0, 1.0)) / max(frame.walkable_slope, 1e-3);
    let walkable_colour = mix(LEVEL_COLOUR, NEARLY_STEEP_COLOUR, saturate(steepness * steepness));
    let too_steep = saturate((steepness - 1.0) / max(fwidth(steepness), 1e-4) + 0.5);
    let is_dry = hit.y <= position.y;
    let tint = SLOPE_OPACITY * f32(frame.walkable_slope > 0.0 && is_dry);
    let sloped = tinted(colour, mix(walkable_colour, STEEP_COLOUR, too_steep), tint);

    let contours = ruled((position.y + frame.eye_height) / max(frame.contour_interval, 1e-3), MAJOR_CONTOURS);
    let contoured = mix(sloped, CONTOUR_COLOUR, contours * f32(frame.contour_interval > 0.0));

    let on_grid = (hit.xz + frame.eye_on_grid) / max(frame.grid_spacing, 1e-3);
    let grid = max(ruled(on_grid.x, MAJOR_GRID_LINES), ruled(on_grid.y, MAJOR_GRID_LINES));
    return mix(contoured, GRID_COLOUR, 0.7 * grid * f32(frame.grid_spacing > 0.0));
}
