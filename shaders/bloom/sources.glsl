// The images that the glow is made from, for the first pass of each technique.

#include "pre_exposure.glsl"
#include "source.glsl"
#include "glow.glsl"

layout(constant_id = 0) const uint SOURCE = 0u;
layout(constant_id = 1) const bool HAS_RADIUS_MAP = false;
layout(constant_id = 2) const bool READS_PRE_EXPOSURE = false;
// The largest value that the pass's target holds.
layout(constant_id = 3) const float LARGEST = 65504.0;
layout(constant_id = 4) const bool LIMITS_HIGHLIGHTS = false;
layout(constant_id = 5) const bool AVERAGES_GLOW = false;

layout(binding = 0) uniform Image scene;
layout(binding = 1) uniform Image glow;
layout(binding = 2) uniform Image radius_map;
layout(binding = 3) uniform Image pre_exposure;

// The threshold, its knee, the highlight limit and the firefly limit, in the scene's units.
vec4 scene_limits(vec4 limits) {
    if (READS_PRE_EXPOSURE) limits *= pre_exposure_in(pre_exposure);
    return vec4(limits.xy, LIMITS_HIGHLIGHTS ? min(limits.z, LARGEST) : LARGEST, limits.w);
}

// One pixel's glow within the highlight limit, if there is one. `in_scene` is from `scene_limits`.
vec3 limited_glow(vec3 lit, vec3 emitted, vec4 in_scene) {
    vec3 light = source_light(SOURCE, lit, emitted, in_scene.xy);
    return LIMITS_HIGHLIGHTS ? held_to(light, in_scene.z) : light;
}

// The glow at the centre of a pixel of the scene. `scale` is the glow's texels for each pixel.
vec4 emitted_at(vec2 centre, vec2 scale) {
    if (!AVERAGES_GLOW) return fetch(glow, ivec2(centre * scale));
    vec2 pixel = scale / size_of(glow);
    return glow_in_pixel(glow, centre * pixel, pixel, true);
}

// The radius that the map gives a pixel of the scene.
float mapped_radius(ivec2 pixel, vec2 scene_size) {
    float radius = tap(radius_map, (vec2(pixel) + 0.5) / scene_size).r;
    return (floatBitsToUint(radius) & 0x7fffffffu) > 0x7f800000u ? 1.0 : radius;
}
