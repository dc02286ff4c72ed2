#version 450
// The mean glow of each cell, pixel by pixel, so that a NaN takes no other pixel's light with it.

#include "bloom/image.glsl"

#include "bloom/border.glsl"
#include "bloom/sources.glsl"
#include "resample.glsl"

layout(constant_id = 6) const uint BORDER_X = 0u;
layout(constant_id = 7) const uint BORDER_Y = 0u;
// From 1 to 4. This many rows are read together, and share the work on each column.
layout(constant_id = 8) const int ROWS = 1;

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

// Copies of the push constants, which a software driver would otherwise read again for each pixel.
vec4 in_scene, frame;
vec2 scale;

// The centre of the scene's pixel whose light is at this place along an axis of the view.
float pixel_at(uint border, int axis, float position) {
    return frame[axis] + floor(clamp(folded(border, position, frame[axis + 2]), 0.5, frame[axis + 2] - 0.5)) + 0.5;
}

vec3 light_at(vec2 pixel) {
    vec3 emitted = vec3(0.0), lit = vec3(0.0);
    if (SOURCE != SOURCE_THRESHOLD) emitted = emitted_at(pixel, scale).rgb;
    if (SOURCE != SOURCE_GLOW) lit = fetch(scene, ivec2(pixel)).rgb;
    return limited_glow(lit, emitted, in_scene);
}

void main() {
    in_scene = scene_limits(limits), frame = view, scale = glow_scale;
    // The first cell lies before the view.
    vec2 size = cell, soft = softness, centre = (gl_FragCoord.xy - 1.0) * size;
    vec4 pixels = texels_around(centre, size, soft);
    if (BORDER_X == BORDER_OPEN) pixels = vec4(max(pixels.xy, 0.5), min(pixels.zw, frame.zw - 0.5));

    vec3 sum = vec3(0.0);
    for (float top = pixels.y; top <= pixels.w; top += float(ROWS)) {
        vec4 rows, shares;
        for (int nth = 0; nth < ROWS; nth++) {
            float y = top + float(nth);
            rows[nth] = pixel_at(BORDER_Y, 1, y);
            shares[nth] = y <= pixels.w ? share_of_texel(y - centre.y, size.y, soft.y) : 0.0;
        }
        for (float x = pixels.x; x <= pixels.z; x++) {
            float column = pixel_at(BORDER_X, 0, x), share = share_of_texel(x - centre.x, size.x, soft.x);
            for (int nth = 0; nth < ROWS; nth++) sum += light_at(vec2(column, rows[nth])) * (share * shares[nth]);
        }
    }
    color = vec4(min(sum / (size.x * size.y), LARGEST), 0.0);
}
