#version 450
// A centre tap, and `SIDE_TAPS` of equal weight on each side.

layout(constant_id = 0) const int SIDE_TAPS = 1;

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Constants {
    vec2 step;
    float offsets[3];
    float centre_weight;
    float side_weight;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec3 sum = textureLod(source, uv, 0.0).rgb * centre_weight;
    for (int tap = 0; tap < SIDE_TAPS; tap++) {
        vec2 offset = step * offsets[tap];
        sum += (textureLod(source, uv - offset, 0.0).rgb + textureLod(source, uv + offset, 0.0).rgb) * side_weight;
    }
    color = vec4(sum, 0.0);
}
