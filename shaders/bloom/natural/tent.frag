#version 450
// Half size to quarter size with the kernel 1 2 1, for which every second texel of the source straddles two of
// the target's. Against fireflies the kernel is 1 3 3 1, so that no texel is in all four taps and escapes the limit.

#include "bloom/image.glsl"

#include "bloom/pre_exposure.glsl"
#include "bloom/source.glsl"
#include "average.glsl"

layout(constant_id = 0) const bool TAMES_FIREFLIES = false;
layout(constant_id = 1) const bool READS_PRE_EXPOSURE = false;
layout(constant_id = 2) const bool FILTERS_BY_HAND = false;

layout(binding = 0) uniform Image source;
layout(binding = 1) uniform Image pre_exposure;
layout(push_constant) uniform Constants {
    vec2 texel;
    float firefly_limit;
};
layout(location = 0) out vec4 color;

void main() {
    vec2 offsets = vec2(TAMES_FIREFLIES ? 0.25 : 0.0, TAMES_FIREFLIES ? 1.75 : 1.0);
    vec2 low = (2.0 * gl_FragCoord.xy + offsets.x) * texel, high = (2.0 * gl_FragCoord.xy + offsets.y) * texel;
    vec4 a = bilinear(source, low, FILTERS_BY_HAND), b = bilinear(source, vec2(high.x, low.y), FILTERS_BY_HAND);
    vec4 c = bilinear(source, vec2(low.x, high.y), FILTERS_BY_HAND), d = bilinear(source, high, FILTERS_BY_HAND);
    float limit = READS_PRE_EXPOSURE ? firefly_limit * pre_exposure_in(pre_exposure) : firefly_limit;
    color = mat4(a, b, c, d) * averaging_weights(a, b, c, d, TAMES_FIREFLIES, limit);
}
