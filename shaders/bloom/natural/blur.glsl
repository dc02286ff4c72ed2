// A Gaussian of nine texels along one axis, in five bilinear taps.

#include "mirror.glsl"

layout(constant_id = 0) const int AXIS = 0;
layout(constant_id = 1) const bool CARRIES_RADIUS = false;

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Constants {
    // The near taps' offset and weight, then the far taps'.
    vec4 taps;
    // The share of the light that stays at this level, for radii from 1/4 to 4.
    float shares[9];
    float edge;
    vec2 last_centre;
    vec2 texel;
};

vec4 tap(float offset) {
    vec2 position = gl_FragCoord.xy;
    if (AXIS == 0) position.x = mirrored(position.x + offset, edge);
    else position.y = mirrored(position.y + offset, edge);
    return textureLod(source, min(position, last_centre) * texel, 0.0);
}

vec4 blurred() {
    vec4 sum = tap(0.0) * (1.0 - 2.0 * (taps.y + taps.w));
    sum += (tap(-taps.x) * taps.y + tap(taps.x) * taps.y) + (tap(-taps.z) * taps.w + tap(taps.z) * taps.w);
    return CARRIES_RADIUS ? sum : vec4(sum.rgb, 0.0);
}
