#version 450
// The strip that paint.comp found.

layout(set = 0, binding = 2) readonly buffer Corners { vec4 corners[]; };
layout(location = 0) out vec2 uv;

void main() {
    gl_Position = corners[gl_VertexIndex];
    uv = gl_Position.xy * 0.5 + 0.5;
}
