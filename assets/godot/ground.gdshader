// The ground: its baked colour and normal, with the materials' tiling textures blended by their weights.
shader_type spatial;

#include "ground_maps.gdshaderinc"

// A material with a smaller weight is left out, and so is a plane of the triplanar mapping with a smaller share.
const float MIN_WEIGHT = 0.03;
// Each texture is used again at this multiple of its size, which hides its repeats and shows from afar.
const float BROAD_SCALE = 7.3;
const float BROAD_STRENGTH = 0.5;
// The broad textures fade in while a pixel grows between these widths, in metres.
const vec2 BROAD_PIXELS = vec2(0.01, 0.12);
// Rock is used at a third size too, and at all distances, since a cliff stretches the baked maps.
const int ROCK = 4;
const float WET_ROUGHNESS = 0.3;

// A layer for each material. A tone is half the factor on the sRGB colour. A normal has the roughness in alpha.
uniform sampler2DArray tones : filter_linear_mipmap_anisotropic;
uniform sampler2DArray normals : filter_linear_mipmap_anisotropic;
uniform int material_count;
// The side of each material's texture, in metres.
uniform float sizes[16];
uniform float wetness : hint_range(0.0, 1.0);
uniform float wet_darkening : hint_range(0.0, 1.0);
uniform bool flat_shading;

varying vec3 position;

// What the textures do to one pixel.
struct Detail {
	vec3 tone;
	vec3 tilt;
	float smoothness;
};

// Adds a material's textures, projected on the plane with the axes `right` and `down`. `along_x` and `along_y` are how
// far the position changes from one pixel to the next.
Detail with_plane(Detail detail, int material, float share, vec3 right, vec3 down, vec3 at, vec3 along_x, vec3 along_y) {
	if (share < MIN_WEIGHT) {
		return detail;
	}
	mat3 to_uv = transpose(mat3(right, down, vec3(0.0))) / sizes[material];
	float broad_share = material == ROCK ? 1.0 : BROAD_STRENGTH * smoothstep(BROAD_PIXELS.x, BROAD_PIXELS.y, length(along_x));
	for (int broad = 0; broad < (material == ROCK ? 3 : 2); broad++) {
		vec3 uv = vec3((to_uv * at).xy, float(material));
		vec3 tone = textureGrad(tones, uv, (to_uv * along_x).xy, (to_uv * along_y).xy).rgb;
		vec4 normal = textureGrad(normals, uv, (to_uv * along_x).xy, (to_uv * along_y).xy);
		float strength = share * (broad == 0 ? 1.0 : broad_share);
		detail.tone += (2.0 * tone - 1.0) * strength;
		detail.tilt += (right * (2.0 * normal.x - 1.0) - down * (2.0 * normal.y - 1.0)) * strength;
		detail.smoothness += (1.0 - normal.a) * share * float(broad == 0);
		to_uv /= BROAD_SCALE;
	}
	return detail;
}

void vertex() {
	position = VERTEX;
}

void fragment() {
	vec2 uv = map_uv(position.xz);
	vec3 along_x = dFdx(position);
	vec3 along_y = dFdy(position);
	vec4 baked = texture(maps, vec3(uv, SHADING_MAP));
	vec3 normal = normalize(2.0 * baked.xyz - 1.0);
	vec3 facing = pow(abs(normal), vec3(4.0));
	facing /= facing.x + facing.y + facing.z;

	Detail detail = Detail(vec3(0.0), vec3(0.0), 0.0);
	for (int first = 0; first < material_count; first += 4) {
		vec4 weights = texture(maps, vec3(uv, FIRST_SPLAT_MAP + float(first / 4)));
		for (int channel = 0; channel < 4; channel++) {
			vec3 shares = facing * weights[channel];
			int material = first + channel;
			detail = with_plane(detail, material, shares.x, vec3(0, 0, 1), vec3(0, -1, 0), position, along_x, along_y);
			detail = with_plane(detail, material, shares.y, vec3(1, 0, 0), vec3(0, 0, 1), position, along_x, along_y);
			detail = with_plane(detail, material, shares.z, vec3(1, 0, 0), vec3(0, -1, 0), position, along_x, along_y);
		}
	}

	vec3 colour = texture(maps, vec3(uv, COLOUR_MAP)).rgb * max(1.0 + detail.tone, 0.0);
	ALBEDO = to_linear(colour) * (1.0 - wet_darkening * wetness);
	ROUGHNESS = mix(1.0 - detail.smoothness, WET_ROUGHNESS, wetness);
	SPECULAR = 0.1 + 0.3 * wetness;
	AO = baked.a;
	NORMAL = mat3(VIEW_MATRIX) * mat3(MODEL_MATRIX) * normalize(normal + detail.tilt);
	if (flat_shading) {
		vec3 face = normalize(cross(dFdx(VERTEX), dFdy(VERTEX)));
		NORMAL = faceforward(face, VERTEX, face);
	}
}
