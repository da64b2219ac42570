// The vertex shaders of cliffs, which are shells over the ground's steep walls. They share the ground's fragment
// shader.

// The `CliffVertex` of `src/streaming/draw_data.rs`. Each pair is for this tile, and for its parent.
struct CliffInput {
    // The column and row in the tile's grid, and the pair of heights.
    @location(0) position: vec4f,
    // The pair of offsets along x and z.
    @location(1) offsets: vec4f,
    // The pair of normals. Their w runs from 0 at the shell's rim to 1 on the wall.
    @location(2) normal: vec4f,
    @location(3) parent_normal: vec4f,
    // The pair of an openness and a tone.
    @location(7) faces: vec4f,
}

@vertex
fn cliff_vertex(in: CliffInput, placement: Placement) -> GroundVertex {
    var out = tile_vertex(placement, vec3f(in.position.xy, 0.0), vec4f(in.position.zw, 0.0, 1.0));
    let morph = out.position.w;
    let offset = mix(in.offsets.xy, in.offsets.zw, morph);
    out.position += vec4f(offset.x, 0.0, offset.y, 0.0);
    out.clip = frame.projection * vec4f(out.position.xyz, 1.0);
    out.rock = mix(in.normal, in.parent_normal, morph);
    out.cliff_face = mix(in.faces.xy, in.faces.zw, morph);
    return out;
}

@vertex
fn cliff_caster(in: CliffInput, placement: Placement) -> @builtin(position) vec4f {
    let step = placement.tile.z / f32(textureDimensions(heights).x - 1u);
    let offset = mix(in.offsets.xy, in.offsets.zw, morph_at(placement, placement.tile.xy + in.position.xy * step));
    return caster_position(placement, in.position.xy + offset / step, in.position.zw, 0.0);
}
