#version 450
// One level, weighed, plus the sum of the levels below it.

#include "bloom/noise.glsl"
#include "bloom/source.glsl"
#include "bilinear.glsl"

layout(binding = 0) uniform sampler2D level;
layout(binding = 1) uniform sampler2D below;

layout(location = 0) noperspective in vec2 uv;
layout(location = 1) noperspective in vec2 below_uv;
layout(location = 2) flat in vec2 below_last_centre;
layout(location = 3) flat in vec3 gain;
layout(location = 4) flat in vec3 below_gain;
layout(location = 0) out vec4 color;

// A tint above 1 must not take a half float to infinity.
layout(constant_id = 0) const float LARGEST = 65504.0;
layout(constant_id = 1) const bool FILTERS_BY_HAND = false;
layout(constant_id = 2) const bool TARGET_IS_HALF = false;

// Below 2^-14, half floats are 2^-24 apart, and a dim lamp's veil is only a few such steps. A device may
// round them all down, so they are rounded here, up or down by chance, which keeps their sum.
vec3 rounded_fairly(vec3 light) {
    const float STEPS = 16777216.0;
    return mix(light, floor(light * STEPS + pixel_noise()) / STEPS, lessThan(light, vec3(1.0 / 16384.0)));
}

void main() {
    vec3 own = textureLod(level, uv, 0.0).rgb;
    vec3 wider = bilinear(below, min(below_uv, below_last_centre), FILTERS_BY_HAND).rgb;
    vec3 sum = own * gain + wider * below_gain;
    color = vec4(TARGET_IS_HALF ? rounded_fairly(held_to(sum, LARGEST)) : min(sum, LARGEST), 0.0);
}
