#version 450

#include "show.glsl"

layout(binding = 0) uniform sampler2D image;

void main() {
    show(texelFetch(image, ivec2(uv * vec2(textureSize(image, 0))), 0));
}
