// A material at one fragment. The including shader defines its outputs: SCENE_OUT and GLOW_OUT as
// locations, and SHADOW_MAP if the pass binds one.

#include "frame/nan.glsl"
#include "common.glsl"
#include "glowgraph.glsl"
#include "lighting.glsl"

// Without `centroid`, a multisampled sliver is shaded outside itself, where its gradient runs wild.
layout(location = 0) in vec3 position;
layout(location = 1) centroid in vec3 normal;
layout(location = 2) centroid in vec4 tangent;
layout(location = 3) in vec4 uvs;
layout(location = 4) centroid in vec4 color;
layout(location = 5) in mat4 moved_uvs;

#ifdef SCENE_OUT
layout(location = SCENE_OUT) out vec4 scene_out;
#endif
#ifdef GLOW_OUT
layout(location = GLOW_OUT) out vec4 glow_out;
#endif

const uint BASE_COLOR = 0, METALLIC_ROUGHNESS = 1, NORMAL = 2, OCCLUSION = 3, EMISSIVE = 4, GLOW = 5, TRANSMISSION = 6;
layout(set = 1, binding = BASE_COLOR) uniform sampler2D base_color_texture;
layout(set = 1, binding = METALLIC_ROUGHNESS) uniform sampler2D metallic_roughness_texture;
layout(set = 1, binding = NORMAL) uniform sampler2D normal_texture;
layout(set = 1, binding = OCCLUSION) uniform sampler2D occlusion_texture;
layout(set = 1, binding = EMISSIVE) uniform sampler2D emissive_texture;
layout(set = 1, binding = GLOW) uniform sampler2D glow_texture;
layout(set = 1, binding = TRANSMISSION) uniform sampler2D transmission_texture;
// For each slot: how both UV sets add up to U, and to V, and an offset.
layout(set = 1, binding = 7) uniform Placements { mat3x4 placements[7]; };

#define HAS(slot) ((FEATURES & 1u << slot) != 0)
#define UV(slot) (MOVING_UVS ? moved_uv(slot) : uvs * mat2x4(placements[slot]) + placements[slot][2].xy)

vec2 moved_uv(uint slot) {
    return slot % 2 == 0 ? moved_uvs[slot / 2].xy : moved_uvs[slot / 2].zw;
}

// Half floats end at 65504, and surfaces may yet be added on top.
const float BRIGHTEST = 16384.0;

// Too much light is scaled down, which keeps its hue.
vec3 finite(vec3 light) {
    light = clamp(mix(light, vec3(0.0), is_nan(light)), 0.0, 1e30);
    return light * (BRIGHTEST / max(BRIGHTEST, max(light.r, max(light.g, light.b))));
}

#ifdef SHADOW_MAP
layout(set = 0, binding = 2) uniform sampler2D shadow_map;

float sunlight(vec3 facing) {
    if (!SHADOWED) return 1.0;
    // Stepping off the surface by more than the filter's reach keeps it from shadowing itself.
    vec3 place = (frame.shadow_from_world * vec4(position + facing * (2.0 * frame.shadow_texel), 1.0)).xyz;
    vec2 size = vec2(textureSize(shadow_map, 0));
    vec2 texel = (place.xy * 0.5 + 0.5) * size - 0.5;
    vec4 lit = step(textureGather(shadow_map, (floor(texel) + 1.0) / size), vec4(place.z));
    vec2 rows = mix(lit.wx, lit.zy, fract(texel.x));
    return mix(rows.x, rows.y, fract(texel.y));
}
#else
float sunlight(vec3 facing) {
    return 1.0;
}
#endif

vec3 mapped_normal(vec3 front) {
    vec2 uv = UV(NORMAL);
    vec3 along = tangent.xyz;
    float handedness = tangent.w;
    if (!TANGENTS) {
        vec2 dx = dFdx(uv), dy = dFdy(uv);
        float winding = dx.x * dy.y - dx.y * dy.x < 0.0 ? -1.0 : 1.0;
        along = unit(dFdx(position) * dy.y - dFdy(position) * dx.y) * winding;
        // A normal map's Y points up the image, against V.
        vec3 up = (dFdx(position) * dy.x - dFdy(position) * dx.x) * winding;
        handedness = dot(cross(front, along), up) < 0.0 ? -1.0 : 1.0;
    }
    along = unit(along - front * dot(front, along));
    vec3 bent = texture(normal_texture, uv).xyz * 2.0 - 1.0;
    return unit((along * bent.x + cross(front, along) * handedness * bent.y) * draw.normal_scale + front * bent.z);
}

// The share of each channel that a surface lets through, of the scene and of the glow behind it.
struct Through {
    vec3 scene;
    vec3 glow;
};

// Blending cannot blur what lies behind. So the rougher the surface is, the more of the light that it would let
// through stays as its own colour. The bloom blurs the glow anyway, and gets all of it.
Through transmit(inout Surface surface) {
    float share = draw.transmission;
    if (HAS(TRANSMISSION)) share *= texture(transmission_texture, UV(TRANSMISSION)).r;
    float unreflected = 0.96 * (1.0 - pow(max(1.0 - abs(dot(surface.normal, surface.to_eye)), 0.0), 5.0));
    vec3 through = min(surface.diffuse, 1.0) * draw.unabsorbed * (share * unreflected);
    float clear = 1.0 - 0.75 * surface.roughness * surface.roughness;
    surface.diffuse *= 1.0 - share + share * (1.0 - clear) * draw.unabsorbed;
    return Through(through * clear, through);
}

vec3 reflected_light(vec3 base, vec3 front, float side, vec3 to_eye, inout Through through) {
    Surface surface;
    surface.to_eye = to_eye;
    surface.normal = front;
    if (HAS(NORMAL)) surface.normal = mapped_normal(front);
    surface.normal *= side;

    vec4 texel = vec4(1.0);
    if (HAS(METALLIC_ROUGHNESS)) texel = texture(metallic_roughness_texture, UV(METALLIC_ROUGHNESS));
    float roughness;
    surface.f90 = 1.0;
    if (SPECULAR_GLOSSINESS) {
        surface.f0 = draw.specular * texel.rgb;
        surface.diffuse = base;
        roughness = 1.0 - (1.0 - draw.roughness) * texel.a;
    } else {
        float metallic = draw.metallic * texel.b;
        vec3 dielectric = vec3(0.04);
        if (OWN_DIELECTRIC) {
            dielectric = min(dielectric * draw.specular, 1.0) * draw.dielectric_strength;
            surface.f90 = mix(draw.dielectric_strength, 1.0, metallic);
        }
        surface.f0 = mix(dielectric, min(base, 1.0), metallic);
        surface.diffuse = base * (1.0 - metallic);
        roughness = draw.roughness * texel.g;
    }
    // A highlight smaller than a pixel sparkles, so the normal's spread over the pixel adds to the roughness.
    vec3 dx = dFdx(front), dy = dFdy(front);
    float spread = FLAT ? 0.0 : min(0.3 * (dot(dx, dx) + dot(dy, dy)), 0.1);
    float alpha = max(roughness * roughness, 0.004);
    surface.roughness = sqrt(sqrt(min(alpha * alpha + spread, 1.0)));

    surface.occlusion = 1.0;
    if (HAS(OCCLUSION)) surface.occlusion = mix(1.0, texture(occlusion_texture, UV(OCCLUSION)).r, draw.occlusion_strength);
    if (TRANSMITS) through = transmit(surface);
    return shade(surface, position, sunlight(front * side));
}

float opacity_of(vec3 through) {
    return 1.0 - dot(through, vec3(1.0 / 3.0));
}

vec4 encode_glow(vec3 light, float coverage, float opacity) {
    if (BLENDED && !RADIUS_ONLY) return glowgraph_glow_blended(light, coverage) * vec4(1.0, 1.0, 1.0, opacity);
    if (GLOW_MAGNITUDE) return glowgraph_glow_magnitude(light * coverage, draw.glow_radius);
    return glowgraph_glow(light * coverage, draw.glow_radius);
}

void main() {
    vec4 base = draw.base_color * color;
    if (HAS(BASE_COLOR)) base *= texture(base_color_texture, UV(BASE_COLOR));
    vec3 emission = draw.emission;
    if (HAS(EMISSIVE)) emission *= texture(emissive_texture, UV(EMISSIVE)).rgb;

    vec3 to_eye = unit(frame.to_eye.xyz - position * frame.to_eye.w);
    float side = gl_FrontFacing ? 1.0 : -1.0;
    // The frame's Y runs down, so this cross product points at the viewer.
    vec3 front = FLAT ? unit(cross(unit(dFdy(position)), unit(dFdx(position)))) * side : unit(normal);
    if (EDGE_FADE) base.a *= pow(max(abs(dot(front, to_eye)), 1e-6), draw.edge_fade);

    Through through = Through(vec3(0.0), vec3(0.0));
    vec3 shaded = BACKGROUND ? background_light(unit(position)) : base.rgb;
    if (!UNLIT) shaded = reflected_light(base.rgb, front, side, to_eye, through);
    vec3 light = finite(shaded + emission);
    vec3 glow = GLOW_SHARE ? light * draw.glow_share : finite(emission);
    if (GLOW_LAYER && HAS(GLOW)) glow = texture(glow_texture, UV(GLOW)).rgb;

    // Last, because derivatives are undefined beside a discarded fragment.
    if (MASKED && base.a < draw.alpha_cutoff) discard;
    float coverage = ALPHA_COVERS ? (base.a > 0.0 ? min(base.a, 1.0) : 0.0) : 1.0;
    // With TINT_ONLY, the blend unit multiplies what lies behind by the output.
#ifdef SCENE_OUT
    scene_out = vec4(light * coverage, ADDED ? 0.0 : coverage * opacity_of(through.scene));
    if (TINT_ONLY) scene_out = vec4(mix(vec3(1.0), through.scene, coverage), 1.0);
#endif
#ifdef GLOW_OUT
    glow_out = encode_glow(glow, coverage, opacity_of(through.glow));
    if (TINT_ONLY) glow_out = vec4(mix(vec3(1.0), through.glow, coverage), 1.0);
#endif
}
