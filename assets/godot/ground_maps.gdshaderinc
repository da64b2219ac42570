// The maps of one chunk, which have a texel for each sample of its ground.

// The layers of `maps`. Colours are sRGB.
const float COLOUR_MAP = 0.0;
// The normal in the level's axes, and in alpha the share of the sky that the trees leave.
const float SHADING_MAP = 1.0;
// The density of the grass in red, and its height in green.
const float GRASS_MAP = 2.0;
const float GRASS_COLOUR_MAP = 3.0;
// Each layer from this one on has the weights of four materials.
const float FIRST_SPLAT_MAP = 4.0;

uniform sampler2DArray maps : filter_linear_mipmap_anisotropic, repeat_disable;
// The x and z of the north-west sample, and the metres between samples.
uniform vec2 corner;
uniform float spacing = 1.0;

vec2 map_uv(vec2 position) {
	return ((position - corner) / spacing + 0.5) / vec2(textureSize(maps, 0).xy);
}

vec3 to_linear(vec3 srgb) {
	return srgb * (srgb * (srgb * 0.305306 + 0.682171) + 0.012523);
}
