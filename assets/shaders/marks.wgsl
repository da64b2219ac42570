// Plain coloured lines and shapes, and the tree editor's floor.

struct MarkVertex {
    @builtin(position) clip: vec4f,
    @location(0) position: vec3f,
    @location(1) colour: vec3f,
}

// `origin.xyz` is the mesh's position from the camera. `origin.w` is a depth bias, as a share of the distance. `turn`
// holds the sine and cosine of its rotation.
@vertex
fn mark_vertex(
    @location(0) local: vec3f,
    @location(1) colour: vec4f,
    @location(4) origin: vec4f,
    @location(5) turn: vec4f,
) -> MarkVertex {
    let position = origin.xyz + rotate_y(local, turn.xy);
    // The vertex moves a little nearer, so that lines show on the surface that they trace.
    let lifted = position - sight_line(position) * origin.w;
    return MarkVertex(frame.projection * vec4f(lifted, 1.0), position, to_linear(colour.rgb));
}

@fragment
fn mark_fragment(in: MarkVertex) -> @location(0) vec4f {
    return vec4f(in.colour, 1.0);
}

// The tree editor's floor has a line every metre, and fades into the sky.
@fragment
fn floor_fragment(in: MarkVertex) -> @location(0) vec4f {
    let from_centre = in.position.xz - frame.shadow_discs[i32(NEAR_SUN)].xy;
    let width = fwidth(from_centre);
    let lines = saturate(1.0 - abs(from_centre - round(from_centre)) / width) * saturate(1.0 - 5.0 * width);
    let outward = length(from_centre) / frame.shadow_discs[i32(NEAR_SUN)].z;
    let albedo = in.colour * (1.0 - 0.25 * max(lines.x, lines.y) * saturate(2.0 - 4.0 * outward));
    let sun = saturate(frame.sun.y) * near_cascade_light(in.position, 1.0, 0.0);
    let light = albedo * (frame.sun_colour * sun + frame.ambient);
    return vec4f(output(mix(light, sky_colour(normalize(in.position)), ease(outward * 0.25 - 0.1)), UP), 1.0);
}
