#version 450

#include "show.glsl"

layout(binding = 0) uniform usampler2D image;

void main() {
    // 64 is white.
    show(vec4(vec3(texelFetch(image, ivec2(uv * vec2(textureSize(image, 0))), 0).r) / 64.0, 1.0));
}
