#version 450
// Copies the view's glow, pixel for pixel, without what is not light.

#include "bloom/source.glsl"

layout(constant_id = 0) const uint SOURCE = 0u;

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D glow;
layout(push_constant) uniform Constants {
    vec4 scene_rect;
    vec4 glow_rect;
    vec2 threshold;
    float largest;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

void main() {
    vec4 emitted = vec4(0.0), lit = vec4(0.0);
    if (SOURCE != SOURCE_THRESHOLD) emitted = texelFetch(glow, ivec2(glow_rect.xy + uv * glow_rect.zw), 0);
    if (SOURCE != SOURCE_GLOW) lit = texelFetch(scene, ivec2(scene_rect.xy + uv * scene_rect.zw), 0);
    vec3 light = source_light(SOURCE, lit.rgb, emitted.rgb, threshold, largest);
    // Alpha is `atomic`'s magnitude. Light from the threshold alone has the usual one.
    float magnitude = clamp(finite_or_zero(emitted.a), 0.0, largest);
    if (SOURCE != SOURCE_GLOW && magnitude == 0.0) magnitude = 1.0;
    color = vec4(light, brightness(light) > 0.0 ? magnitude : 0.0);
}
