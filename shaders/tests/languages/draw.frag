#version 450
// A tinted texture, plus the pattern.

layout(set = 2, binding = 0) uniform Material { vec4 tint; float glow; } material;
layout(set = 2, binding = 1) uniform sampler2D albedo;
layout(set = 2, binding = 4) uniform sampler2D pattern;
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = texture(albedo, uv) * material.tint + texture(pattern, uv) * material.glow;
}
