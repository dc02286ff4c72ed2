#version 450
// The image of one binding through the sampler of another.

layout(binding = 0) uniform texture2D source;
layout(binding = 1) uniform sampler taps;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(sampler2D(source, taps), uv, 0.0);
}
