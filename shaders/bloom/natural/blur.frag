#version 450

#include "blur.glsl"

layout(location = 0) out vec4 color;

void main() {
    color = blurred();
}
