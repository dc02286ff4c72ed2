#version 450
// A centre tap, and `SIDE_TAPS` of equal weight on each side.

#include "bloom/image.glsl"

layout(constant_id = 0) const int SIDE_TAPS = 1;

layout(binding = 0) uniform Image source;
layout(push_constant) uniform Constants {
    vec2 step;
    float offsets[3];
    float centre_weight;
    float side_weight;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec3 sum = tap(source, uv).rgb * centre_weight;
    for (int side = 0; side < SIDE_TAPS; side++) {
        vec2 offset = step * offsets[side];
        sum += (tap(source, uv - offset).rgb + tap(source, uv + offset).rgb) * side_weight;
    }
    color = vec4(sum, 0.0);
}
