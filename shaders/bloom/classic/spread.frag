#version 450
// A blur along one axis, as wide as the radius at the receiving texel. Each tap weighs half the one before.

#include "bloom/image.glsl"

layout(binding = 0) uniform Image source;
layout(binding = 1) uniform IntegerImage radii;
layout(push_constant) uniform Constants {
    vec2 step;
    uint taps;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec2 stride = step * float(texelFetch(radii, TEXEL(ivec2(gl_FragCoord.xy)), 0).r) / 5.0;
    float weight = 0.5;
    vec3 sum = tap(source, uv).rgb * weight;
    for (uint side = 1u; side <= taps; side++) {
        weight *= 0.5;
        sum += (tap(source, uv - stride * float(side)).rgb + tap(source, uv + stride * float(side)).rgb) * weight;
    }
    // The weights add up to more than 1, which must not take a half float to infinity.
    color = vec4(min(sum, 65504.0), 0.0);
}
