#version 450

layout(binding = 0) uniform sampler2D picture;
layout(push_constant) uniform Constants {
    float strength;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(texture(picture, uv).rgb * (1.0 - strength * smoothstep(0.3, 0.75, distance(uv, vec2(0.5)))), 1.0);
}
