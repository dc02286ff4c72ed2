#version 450
// Red from one texture, green from another and blue from a block, in two sets with gaps.

layout(set = 0, binding = 3) uniform sampler2D albedo;
layout(set = 0, binding = 9) uniform texture2D normal;
layout(set = 2, binding = 1) uniform sampler taps[2];
layout(set = 2, binding = 4) uniform Light { float strength; } light;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    float green = textureLod(sampler2D(normal, taps[1]), uv + vec2(1.0, 0.0), 0.0).r;
    color = vec4(textureLod(albedo, uv, 0.0).r, green, light.strength, 1.0);
}
