#version 450
// An image of whole numbers.

layout(binding = 0) uniform usampler2D source;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(textureLod(source, uv, 0.0));
}
