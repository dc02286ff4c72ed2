#version 450
// A triangle over the whole viewport, in a colour from a buffer.

layout(binding = 0) readonly buffer Colour { uint colour; };
layout(location = 0) flat out vec4 color;

void main() {
    color = unpackUnorm4x8(colour);
    gl_Position = vec4(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
