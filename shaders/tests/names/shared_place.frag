#version 450
// An image and a sampler on one binding, as HLSL's registers t0 and s0 are when nothing shifts them.

layout(binding = 0) uniform texture2D source;
layout(binding = 0) uniform sampler taps;
layout(binding = 0) uniform sampler2D unused;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = textureLod(sampler2D(source, taps), uv + vec2(1.0, 0.0), 0.0);
}
