#version 450
// The dual filter's doubling: eight bilinear taps.

layout(binding = 0) uniform sampler2D source;
layout(push_constant) uniform Constants {
    vec2 texel; // Of the source, in texture coordinates.
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

vec3 tap(float x, float y) {
    return textureLod(source, uv + vec2(x, y) * texel, 0.0).rgb;
}

void main() {
    vec3 corners = tap(-0.5, -0.5) + tap(0.5, -0.5) + tap(-0.5, 0.5) + tap(0.5, 0.5);
    vec3 sides = tap(-1.0, 0.0) + tap(1.0, 0.0) + tap(0.0, -1.0) + tap(0.0, 1.0);
    color = vec4(corners / 6.0 + sides / 12.0, 1.0);
}
