#version 450
// The blit from one level to the next, for a device that cannot filter the level's format.

#include "bilinear.glsl"

layout(binding = 0) uniform sampler2D above;
layout(push_constant) uniform Constants {
    // The part of the image that is read, from 0 to 1.
    vec2 span;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = bilinear(above, uv * span, true);
}
