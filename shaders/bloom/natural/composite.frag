#version 450

#include "bloom/output.glsl"
#include "bilinear.glsl"
#include "composite.glsl"

layout(constant_id = 7) const uint MODE = 0u;
layout(constant_id = 8) const uint SOURCE = 0u;
layout(constant_id = 9) const bool HAS_DIRT = false;
layout(constant_id = 10) const bool FILTERS_HALO_BY_HAND = false;
layout(constant_id = 11) const bool FILTERS_DIRT_BY_HAND = false;

const uint MODE_ENERGY_CONSERVING = 1u;
const uint MODE_SCREEN = 2u;
const uint MODE_HALO_ONLY = 3u;

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D glow;
layout(binding = 2) uniform sampler2D halo;
layout(binding = 3) uniform sampler2D dirt;

layout(location = 0) noperspective in vec2 view_uv;
layout(location = 1) noperspective in vec2 scene_uv;
layout(location = 2) noperspective in vec2 halo_uv;
layout(location = 0) out vec4 color;

void main() {
    vec3 light = bilinear(halo, halo_uv, FILTERS_HALO_BY_HAND).rgb;
    if (HAS_DIRT) {
        vec4 smudge = FILTERS_DIRT_BY_HAND ? bilinear(dirt, view_uv, true) : texture(dirt, view_uv);
        light *= 1.0 + dirt_intensity * valid_light(smudge.rgb, 1e4);
    }

    vec4 base = vec4(0.0);
    if (MODE != MODE_HALO_ONLY) base = textureLod(scene, scene_uv, 0.0);
    if (MODE == MODE_SCREEN) light *= 1.0 - valid_light(base.rgb, 1.0);
    if (MODE == MODE_ENERGY_CONSERVING) {
        vec3 emitted = textureLod(glow, scene_uv, 0.0).rgb;
        // A pixel cannot give more than it has.
        base.rgb -= intensity * min(source_light(SOURCE, base.rgb, emitted, threshold, 1e30), valid_light(base.rgb, 1e30));
    }
    color = finished(base, light, true, display);
}
