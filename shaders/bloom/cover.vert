#version 450
// Covers the viewport. `uv` runs from 0 to 1 across it.

#include "cover.glsl"

layout(location = 0) out vec2 uv;

void main() {
    uv = covering_corner();
    gl_Position = vec4(uv * 2.0 - 1.0, 0.0, 1.0);
}
