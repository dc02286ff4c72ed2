#version 450
// Copies or shrinks the view's glow, without what is not light.

#include "bloom/image.glsl"

#include "bloom/sources.glsl"

// Whether each pixel counts by the area that it has of the target's texel. Otherwise the nearest is taken.
layout(constant_id = 6) const bool SHRINKS = false;

layout(push_constant) uniform Constants {
    vec4 scene_rect;
    vec4 glow_rect;
    vec4 limits;
    vec2 scene_size;
    vec2 target_size;
};
layout(location = 0) in vec2 uv;
layout(location = 0) out vec4 color;

// `at` runs from 0 to 1 across the view.
vec4 light_at(vec2 at, vec4 in_scene) {
    ivec2 pixel = ivec2(scene_rect.xy + at * scene_rect.zw);
    vec4 emitted = vec4(0.0), lit = vec4(0.0);
    // With the glow as the only source, `at` steps through its own texels.
    if (SOURCE == SOURCE_BOTH && AVERAGES_GLOW) emitted = emitted_at(vec2(pixel) + 0.5, size_of(glow) / scene_size);
    else if (SOURCE != SOURCE_THRESHOLD) emitted = fetch(glow, ivec2(glow_rect.xy + at * glow_rect.zw));
    if (SOURCE != SOURCE_GLOW) lit = fetch(scene, pixel);
    vec3 light = held_to(source_light(SOURCE, lit.rgb, emitted.rgb, in_scene.xy), in_scene.z);
    // Alpha is `atomic`'s magnitude. Light from the threshold alone has the usual one.
    float magnitude = clamp(finite_or_zero(emitted.a), 0.0, LARGEST);
    if (SOURCE != SOURCE_GLOW && magnitude == 0.0) magnitude = 1.0;
    if (HAS_RADIUS_MAP) magnitude = min(magnitude * clamp(mapped_radius(pixel, scene_size), 0.0, LARGEST), LARGEST);
    return vec4(light, brightness(light) > 0.0 ? magnitude : 0.0);
}

void main() {
    vec4 in_scene = scene_limits(limits);
    if (!SHRINKS) {
        color = light_at(uv, in_scene);
        return;
    }
    vec2 pixels = SOURCE == SOURCE_GLOW ? glow_rect.zw : scene_rect.zw, step = pixels / target_size;
    vec2 low = floor(gl_FragCoord.xy) * step, high = min(low + step, pixels);
    vec4 sum = vec4(0.0);
    for (float y = floor(low.y); y < high.y; y++) {
        for (float x = floor(low.x); x < high.x; x++) {
            vec2 covered = min(vec2(x, y) + 1.0, high) - max(vec2(x, y), low);
            sum += light_at((vec2(x, y) + 0.5) / pixels, in_scene) * (covered.x * covered.y);
        }
    }
    color = min(sum / (step.x * step.y), LARGEST);
}
