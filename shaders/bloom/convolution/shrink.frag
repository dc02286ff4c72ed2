#version 450
// The mean glow of each cell, pixel by pixel, so that a NaN takes no other pixel's light with it.

#include "bloom/image.glsl"

#include "bloom/border.glsl"
#include "bloom/sources.glsl"
#include "resample.glsl"

layout(constant_id = 5) const uint BORDER_X = 0u;
layout(constant_id = 6) const uint BORDER_Y = 0u;

layout(push_constant) uniform Constants {
    vec4 limits;
    // The view's corner in the scene, and its size.
    vec4 view;
    // In pixels.
    vec2 cell;
    vec2 softness;
    vec2 glow_scale;
};
layout(location = 0) out vec4 color;

void main() {
    // Copies, because a software driver would read the push constants again for each pixel.
    vec4 in_scene = scene_limits(limits), frame = view;
    vec2 size = cell, soft = softness, scale = glow_scale;

    // The first cell lies before the view.
    vec2 centre = (gl_FragCoord.xy - 1.0) * size;
    vec4 pixels = texels_around(centre, size, soft);
    if (BORDER_X == BORDER_OPEN) pixels = vec4(max(pixels.xy, 0.5), min(pixels.zw, frame.zw - 0.5));
    vec3 sum = vec3(0.0);
    for (float y = pixels.y; y <= pixels.w; y++) {
        vec3 row = vec3(0.0);
        for (float x = pixels.x; x <= pixels.z; x++) {
            vec2 inside = vec2(folded(BORDER_X, x, frame.z), folded(BORDER_Y, y, frame.w));
            vec2 pixel = frame.xy + floor(clamp(inside, vec2(0.5), frame.zw - 0.5)) + 0.5;
            vec3 emitted = vec3(0.0), lit = vec3(0.0);
            if (SOURCE != SOURCE_THRESHOLD) emitted = fetch(glow, ivec2(pixel * scale)).rgb;
            if (SOURCE != SOURCE_GLOW) lit = fetch(scene, ivec2(pixel)).rgb;
            row += held_to(source_light(SOURCE, lit, emitted, in_scene.xy), in_scene.z) * share_of_texel(x - centre.x, size.x, soft.x);
        }
        sum += row * share_of_texel(y - centre.y, size.y, soft.y);
    }
    color = vec4(min(sum / (size.x * size.y), LARGEST), 0.0);
}
