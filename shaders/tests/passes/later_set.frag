#version 450
// The source times a colour from set 2.

layout(set = 0, binding = 0) uniform sampler2D source;
layout(set = 2, binding = 0) uniform Tint { vec4 tint; };
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(source, uv, 0.0) * tint;
}
