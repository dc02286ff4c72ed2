#version 450
// Half size to quarter size. If the source's texels are in line with the target's, the kernel is 1 3 3 1, and no texel
// is in all four taps and escapes a firefly limit. Otherwise every second one straddles two of them, and it is 1 2 1.

#include "bloom/image.glsl"

#include "bloom/pre_exposure.glsl"
#include "bloom/source.glsl"
#include "average.glsl"
#include "shares.glsl"

layout(constant_id = 0) const bool TAMES_FIREFLIES = false;
layout(constant_id = 1) const bool READS_PRE_EXPOSURE = false;
layout(constant_id = 2) const bool FILTERS_BY_HAND = false;
layout(constant_id = 3) const bool IS_IN_LINE = false;
layout(constant_id = 4) const bool TAKES_SHARE = false;

layout(binding = 0) uniform Image source;
layout(binding = 1) uniform Image pre_exposure;
layout(push_constant) uniform Constants {
    vec2 texel;
    // The source's texel at which the target's first starts.
    vec2 first;
    float firefly_limit;
    // What the fine levels leave of the light.
    float shares[9];
};
layout(location = 0) out vec4 color;

vec4 light_at(float u, float v) {
    vec4 light = bilinear(source, vec2(u, v), FILTERS_BY_HAND);
    return TAKES_SHARE ? share_of(light, shares_from(shares)) : light;
}

void main() {
    vec2 centre = first + 2.0 * gl_FragCoord.xy;
    vec2 low = (centre - (IS_IN_LINE ? 0.75 : 1.0)) * texel, high = (centre + (IS_IN_LINE ? 0.75 : 0.0)) * texel;
    vec4 a = light_at(low.x, low.y), b = light_at(high.x, low.y), c = light_at(low.x, high.y), d = light_at(high.x, high.y);
    float limit = READS_PRE_EXPOSURE ? firefly_limit * pre_exposure_in(pre_exposure) : firefly_limit;
    color = mat4(a, b, c, d) * averaging_weights(a, b, c, d, TAMES_FIREFLIES, limit);
}
