#version 450
// The colour that the vertex shader gives it.

layout(location = 0) flat in vec4 given;
layout(location = 0) out vec4 color;

void main() {
    color = given;
}
