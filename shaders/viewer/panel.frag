#version 450
// egui's colours are premultiplied sRGB values.

#include "bloom/srgb.glsl"

layout(constant_id = 0) const bool TARGET_ENCODES_SRGB = false;

layout(binding = 0) uniform sampler2D atlas;

layout(location = 0) in vec2 uv;
layout(location = 1) in vec4 tint;
layout(location = 0) out vec4 color;

void main() {
    color = tint * textureLod(atlas, uv, 0.0);
    if (TARGET_ENCODES_SRGB) color.rgb = from_srgb(color.rgb);
}
