#version 450
// White, and the vertex shader's colour as the second source of blending.

layout(location = 0) flat in vec4 paint;
layout(location = 0, index = 0) out vec4 color;
layout(location = 0, index = 1) out vec4 factor;

void main() {
    color = vec4(1.0);
    factor = paint;
}
