#version 450
// The first layer of an array.

layout(binding = 0) uniform sampler2DArray source;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(source, vec3(uv, 0.0), 0.0);
}
