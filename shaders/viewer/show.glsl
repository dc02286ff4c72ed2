// Any image of the graph, made visible. The including shader says how a texel is fetched.

#include "bloom/srgb.glsl"
#include "frame/nan.glsl"

layout(constant_id = 0) const bool TARGET_ENCODES_SRGB = false;
layout(constant_id = 1) const uint READING = 0u;

const uint READING_FINISHED = 0u;
const uint READING_COLOR = 1u;
const uint READING_ALPHA = 2u;
const uint READING_RADIUS = 3u;

layout(push_constant) uniform Constants {
    float gain;
};

layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

// Blue at 1/4 of the usual radius, grey at the usual, and orange at 4 times. See glowgraph.glsl.
vec3 radius_color(vec4 glow) {
    float mean = (glow.r + glow.g + glow.b) / 3.0;
    float octaves = clamp(glow.a / max(mean, 1e-20), -1.0, 1.0);
    vec3 extreme = octaves < 0.0 ? vec3(0.0, 0.15, 1.0) : vec3(1.0, 0.25, 0.0);
    return mix(vec3(0.35), extreme, abs(octaves)) * min(16.0 * mean * gain, 1.0);
}

// Depth has no natural scale, so it is shown as bands: one for each doubling of the distance.
vec3 depth_color(float depth) {
    return vec3(depth > 0.0 ? mix(0.02, 0.8, pow(fract(log2(depth) * gain), 2.0)) : 0.0);
}

void show(vec4 texel) {
    if (READING == READING_FINISHED) {
        color = texel;
        return;
    }
    vec3 light = READING == READING_COLOR  ? texel.rgb * gain
               : READING == READING_ALPHA  ? vec3(texel.a * gain)
               : READING == READING_RADIUS ? radius_color(texel)
                                           : depth_color(texel.r);
    light = any(is_nan(texel)) ? vec3(1.0, 0.0, 1.0) : clamp(light, 0.0, 1.0);
    color = vec4(TARGET_ENCODES_SRGB ? light : to_srgb(light), 1.0);
}
