#version 450
// The sharp part of a halo in an image of its own, for a composite that cannot take it from the sources.

#include "image.glsl"

#include "quad.glsl"
#include "sharp.glsl"
#include "sources.glsl"

layout(constant_id = 6) const uint BORDER = 0u;
layout(constant_id = 7) const bool HAS_CORE = false;

layout(binding = 4) uniform Image core;
layout(push_constant) uniform Constants {
    vec4 limits;
    // The view's corner and size, from 0 to 1 across the scene.
    vec4 view;
};
layout(location = 0) in vec2 view_uv;
layout(location = 0) out vec4 color;

vec4 in_scene;
vec2 pixel_size;

vec3 glow_at(vec2 uv) {
    return limited_glow(tap(scene, uv).rgb, glow_in_pixel(glow, uv, pixel_size, AVERAGES_GLOW).rgb, in_scene);
}

void main() {
    in_scene = scene_limits(limits);
    vec2 uv = view.xy + view_uv * view.zw;
    pixel_size = vec2(dFdxFine(uv.x), dFdyFine(uv.y));
    vec3 light = HAS_CORE ? core_halo(core, uv, view, BORDER) : sharp_halo(uv, view, BORDER, FINEST_LEVEL, FINEST_LEVEL);
    color = vec4(held_to(light, LARGEST), 0.0);
}
