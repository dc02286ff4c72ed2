#version 450
// The scene plus the dual filter's half-size halo. One tap is the least that the last doubling can cost.

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D halo;
layout(push_constant) uniform Constants {
    float gain;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    color = vec4(texelFetch(scene, ivec2(gl_FragCoord.xy), 0).rgb + gain * textureLod(halo, uv, 0.0).rgb, 1.0);
}
