#version 450

#include "bloom/output.glsl"

layout(constant_id = 6) const uint MODE = 0u;
layout(constant_id = 7) const uint SOURCE = 0u;
layout(constant_id = 8) const bool HAS_DIRT = false;

const uint MODE_ENERGY_CONSERVING = 1u;
const uint MODE_SCREEN = 2u;
const uint MODE_HALO_ONLY = 3u;

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D glow;
layout(binding = 2) uniform sampler2D halo;
layout(binding = 3) uniform sampler2D dirt;
layout(push_constant) uniform Constants {
    vec4 display;
    vec3 tint;
    float intensity;
    vec2 origin;
    vec2 to_halo;
    vec2 to_dirt;
    vec2 threshold;
    vec2 glow_scale;
    float dirt_intensity;
};
layout(location = 0) out vec4 color;

void main() {
    vec2 position = gl_FragCoord.xy - origin;
    vec3 light = textureLod(halo, position * to_halo, 0.0).rgb * (tint * intensity);
    if (HAS_DIRT) light *= 1.0 + dirt_intensity * valid_light(texture(dirt, position * to_dirt).rgb, 1e4);

    vec4 base = vec4(0.0);
    if (MODE != MODE_HALO_ONLY) base = texelFetch(scene, ivec2(gl_FragCoord.xy), 0);
    if (MODE == MODE_SCREEN) light *= 1.0 - valid_light(base.rgb, 1.0);
    if (MODE == MODE_ENERGY_CONSERVING) {
        vec3 emitted = texelFetch(glow, ivec2(gl_FragCoord.xy * glow_scale), 0).rgb;
        // A pixel cannot give more than it has.
        base.rgb -= intensity * min(source_light(SOURCE, base.rgb, emitted, threshold, 1e30), valid_light(base.rgb, 1e30));
    }
    color = finished(base, light, true, display);
}
