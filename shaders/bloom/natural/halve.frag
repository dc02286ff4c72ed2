#version 450
// Four pixels of the sources to one, where a blit will not do.

#include "bloom/source.glsl"
#include "average.glsl"

layout(constant_id = 0) const uint SOURCE = 0u;
layout(constant_id = 1) const bool TAMES_FIREFLIES = false;
layout(constant_id = 2) const bool GLOW_IS_SCALED = false;

layout(binding = 0) uniform sampler2D scene;
layout(binding = 1) uniform sampler2D glow;
layout(push_constant) uniform Constants {
    ivec2 first_pixel;
    ivec2 last_pixel;
    vec2 threshold;
    vec2 glow_scale;
    float firefly_limit;
    float largest;
};
layout(location = 0) out vec4 color;

vec4 light_at(ivec2 pixel) {
    pixel = min(pixel, last_pixel);
    vec4 emitted = vec4(0.0), lit = vec4(0.0);
    if (SOURCE != SOURCE_THRESHOLD) emitted = texelFetch(glow, GLOW_IS_SCALED ? ivec2((vec2(pixel) + 0.5) * glow_scale) : pixel, 0);
    if (SOURCE != SOURCE_GLOW) lit = texelFetch(scene, pixel, 0);
    return vec4(source_light(SOURCE, lit.rgb, emitted.rgb, threshold, largest), emitted.a);
}

void main() {
    ivec2 pixel = first_pixel + 2 * ivec2(gl_FragCoord.xy);
    vec4 a = light_at(pixel), b = light_at(pixel + ivec2(1, 0));
    vec4 c = light_at(pixel + ivec2(0, 1)), d = light_at(pixel + 1);
    color = average(a, b, c, d, TAMES_FIREFLIES, firefly_limit);
}
