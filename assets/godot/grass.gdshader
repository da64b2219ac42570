// Blades of grass. One square of tufts repeats across the land, and each tuft is drawn at its repeat nearest the camera.
shader_type spatial;
render_mode cull_disabled, skip_vertex_transform, specular_disabled;

#include "ground_maps.gdshaderinc"

// The factor on the colour at the tip of a blade.
const vec3 TIP_COLOUR = vec3(1.7, 1.5, 1.1);

// The ground's height at each sample.
uniform sampler2D heights : filter_nearest, repeat_disable;
// The height that the grass map's full green stands for, and half the side of the square. Both are in metres.
uniform float tallest = 2.0;
uniform float range = 26.0;
// The direction (x, z) in which the wind blows, times its strength.
uniform vec2 wind;

varying vec3 colour;
varying vec3 blade_normal;
varying float open_sky;

float height_at(vec2 position) {
	vec2 in_samples = (position - corner) / spacing;
	ivec2 first = ivec2(in_samples);
	vec2 share = fract(in_samples);
	float north = mix(texelFetch(heights, first, 0).r, texelFetch(heights, first + ivec2(1, 0), 0).r, share.x);
	float south = mix(texelFetch(heights, first + ivec2(0, 1), 0).r, texelFetch(heights, first + 1, 0).r, share.x);
	return mix(north, south, share.y);
}

void vertex() {
	// INSTANCE_CUSTOM has the tuft's place in the square, from 0 to 1, and two random numbers.
	vec4 random = fract(INSTANCE_CUSTOM.zwzw * vec4(1.0, 1.0, 61.0, 61.0));
	vec3 eye = MAIN_CAM_INV_VIEW_MATRIX[3].xyz - NODE_POSITION_WORLD;
	vec2 in_square = 2.0 * range * INSTANCE_CUSTOM.xy;
	vec2 place = in_square + 2.0 * range * round((eye.xz - in_square) / (2.0 * range));
	float side = spacing * float(textureSize(heights, 0).x - 1);
	bool is_in_chunk = all(greaterThanEqual(place, corner)) && all(lessThan(place, corner + side));
	place = is_in_chunk ? place : corner;

	vec2 uv = map_uv(place);
	vec2 growth = textureLod(maps, vec3(uv, GRASS_MAP), 0.0).rg;
	vec4 baked = textureLod(maps, vec3(uv, SHADING_MAP), 0.0);
	vec3 foot = vec3(place.x, height_at(place) - 0.02, place.y);
	float nearness = clamp(2.5 - 2.5 * distance(foot, eye) / range, 0.0, 1.0);
	// Grass is sparse in the shade of a wood.
	float size = float(is_in_chunk && random.x < growth.r * baked.a * baked.a) * nearness;

	float turn = TAU * random.y;
	float height = VERTEX.y * growth.g * tallest * mix(0.55, 1.1, random.z);
	vec2 aside = mat2(vec2(cos(turn), sin(turn)), vec2(-sin(turn), cos(turn))) * VERTEX.xz;
	aside += wind * height * (0.5 + 0.4 * sin(2.3 * TIME - 0.6 * dot(place, normalize(wind + 1e-4)) + random.w));
	colour = to_linear(textureLod(maps, vec3(uv, GRASS_COLOUR_MAP), 0.0).rgb) * (0.75 + 0.5 * random.w);
	colour *= mix(vec3(0.45), TIP_COLOUR, VERTEX.y);
	// Blades stand upright, and so catch more of a low sun than the ground does.
	vec3 facing = normalize(2.0 * baked.xyz - 1.0) + 0.45 * normalize(vec3(aside.x, 0.0, aside.y) + 1e-5) * VERTEX.y;
	blade_normal = mat3(VIEW_MATRIX) * normalize(facing);
	open_sky = baked.a;
	VERTEX = (VIEW_MATRIX * vec4(NODE_POSITION_WORLD + foot + vec3(aside.x, height, aside.y) * size, 1.0)).xyz;
}

void fragment() {
	ALBEDO = colour;
	NORMAL = blade_normal;
	BACKLIGHT = vec3(0.25, 0.25, 0.1);
	AO = open_sky;
}
