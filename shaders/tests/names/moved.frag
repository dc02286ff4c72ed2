#version 450
// Like bindings/separate.frag, with the two bindings the other way round.

layout(binding = 1) uniform texture2D source;
layout(binding = 0) uniform sampler taps;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(sampler2D(source, taps), uv, 0.0);
}
