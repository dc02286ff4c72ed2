#version 450
// Averages a pixel's samples as a display would show them, and writes the light that looks like that mean.
// In a plain average, one sample of a bright lamp is enough to turn the whole pixel white.

#extension GL_GOOGLE_include_directive : require
#include "bloom/tone_map.glsl"
#include "frame/nan.glsl"

// Whether each channel will be clipped by itself, where a tone mapper would take them to white together.
layout(constant_id = 0) const bool CLIPS = false;

layout(binding = 0) uniform sampler2DMS samples;
layout(push_constant) uniform Constants {
    float exposure; // as a factor
};
layout(location = 0) out vec4 color;

const int SAMPLES = 4;
// Brighter light looks no different, and would come too close to 1 for the curve to be undone in floats.
const float BRIGHTEST = 4096.0;

vec3 shown(vec3 light) {
    // Added surfaces can overflow a half float.
    light = clamp(mix(light, vec3(0.0), is_nan(light)), 0.0, 65504.0) * exposure;
    if (!CLIPS) return eased_to_white(light * (BRIGHTEST / max(peak_of(light), BRIGHTEST)));
    light = min(light, BRIGHTEST);
    return vec3(eased_to_white(light.rrr).r, eased_to_white(light.ggg).g, eased_to_white(light.bbb).b);
}

// Undoes `eased_to_white`. The colours that it can give are a convex set, so any mean of them can be undone.
vec3 before_easing(vec3 mapped) {
    float eased = peak_of(mapped);
    if (eased <= SHOULDER_KNEE) return mapped;
    float peak = SHOULDER_KNEE - SHOULDER_ROOM + SHOULDER_ROOM * SHOULDER_ROOM / (1.0 - eased);
    return peak * max(1.0 - (1.0 - mapped / eased) * (SHOULDER_WHITENING * (peak - eased) + 1.0), 0.0);
}

vec3 light_shown_as(vec3 mapped) {
    if (!CLIPS) return before_easing(mapped) / exposure;
    return vec3(before_easing(mapped.rrr).r, before_easing(mapped.ggg).g, before_easing(mapped.bbb).b) / exposure;
}

void main() {
    vec4 values[SAMPLES];
    bool is_edge = false;
    for (int i = 0; i < SAMPLES; i++) {
        values[i] = texelFetch(samples, ivec2(gl_FragCoord.xy), i);
        is_edge = is_edge || floatBitsToUint(values[i]) != floatBitsToUint(values[0]);
    }
    color = values[0];
    if (!is_edge) return;

    vec4 mean = vec4(0.0);
    for (int i = 0; i < SAMPLES; i++) mean += vec4(shown(values[i].rgb), values[i].a) / float(SAMPLES);
    color = vec4(min(light_shown_as(mean.rgb), 65504.0), mean.a);
}
