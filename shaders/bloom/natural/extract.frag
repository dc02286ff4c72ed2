#version 450
// The sources' glow, pixel by pixel, at full or half size. Beyond the view it is what the border says.

#include "bloom/image.glsl"

#include "bloom/sources.glsl"
#include "average.glsl"
#include "bloom/border.glsl"

layout(constant_id = 6) const uint KERNEL = 0u;
layout(constant_id = 7) const uint BORDER_X = 0u;
layout(constant_id = 8) const uint BORDER_Y = 0u;
layout(constant_id = 9) const bool TAMES_FIREFLIES = false;
layout(constant_id = 10) const bool GLOW_IS_SCALED = false;
layout(constant_id = 11) const bool CARRIES_RADIUS = false;

const uint KERNEL_PIXEL = 0u;
const uint KERNEL_BOX = 1u;

layout(push_constant) uniform Constants {
    vec4 limits;
    // The view's corner in the scene, and its size.
    vec4 view;
    // The pixel of the view at which the first texel starts.
    vec2 first_pixel;
    vec2 scene_size;
    vec2 glow_scale;
};
layout(location = 0) out vec4 color;

// `corner` is the pixel's top left, in the view.
vec4 light_at(vec2 corner, vec4 in_scene) {
    vec2 centre = vec2(folded(BORDER_X, corner.x + 0.5, view.z), folded(BORDER_Y, corner.y + 0.5, view.w));
    vec2 inside = clamp(centre, vec2(0.5), view.zw - 0.5);
    ivec2 pixel = ivec2(view.xy + inside);
    vec4 emitted = vec4(0.0), lit = vec4(0.0);
    if (SOURCE != SOURCE_THRESHOLD) emitted = GLOW_IS_SCALED ? emitted_at(vec2(pixel) + 0.5, glow_scale) : fetch(glow, pixel);
    if (SOURCE != SOURCE_GLOW) lit = fetch(scene, pixel);

    vec3 whole = source_light(SOURCE, lit.rgb, emitted.rgb, in_scene.xy);
    vec4 light = vec4(held_to(whole, in_scene.z), 0.0);
    if (CARRIES_RADIUS) {
        float half_octaves = HAS_RADIUS_MAP ? 0.5 * log2(clamp(mapped_radius(pixel, scene_size), 0.25, 4.0))
                                            : clamp(finite_or_zero(emitted.a) / max(brightness(whole), 1e-30), -1.0, 1.0);
        light.a = brightness(light.rgb) * half_octaves;
    }
    return BORDER_X == BORDER_OPEN && centre != inside ? vec4(0.0) : light;
}

void main() {
    vec4 in_scene = scene_limits(limits);
    vec2 corner = first_pixel + floor(gl_FragCoord.xy) * (KERNEL == KERNEL_PIXEL ? 1.0 : 2.0);
    if (KERNEL == KERNEL_PIXEL && !TAMES_FIREFLIES) {
        color = light_at(corner, in_scene);
    } else if (KERNEL == KERNEL_PIXEL || KERNEL == KERNEL_BOX) {
        // A firefly is judged against the block of 2x2 that it lies in. The block's other pixels lie this way.
        vec2 inwards = KERNEL == KERNEL_BOX ? vec2(1.0) : 1.0 - 4.0 * fract(0.5 * corner);
        vec4 own = light_at(corner, in_scene), beside = light_at(corner + vec2(inwards.x, 0.0), in_scene);
        vec4 under = light_at(corner + vec2(0.0, inwards.y), in_scene), across = light_at(corner + inwards, in_scene);
        vec4 weights = averaging_weights(own, beside, under, across, TAMES_FIREFLIES, in_scene.w);
        // A pixel keeps what the block's mean would count of it, and never more than it has.
        if (KERNEL == KERNEL_PIXEL) color = own * min(4.0 * weights.x, 1.0);
        else color = mat4(own, beside, under, across) * weights;
    } else {
        // The kernel 1 3 3 1, which keeps a spark's centre where it was.
        const vec4 weights = vec4(1.0, 3.0, 3.0, 1.0) / 8.0;
        color = vec4(0.0);
        for (int y = 0; y < 4; y++) {
            for (int x = 0; x < 4; x++) color += light_at(corner + vec2(x, y) - 1.0, in_scene) * (weights[x] * weights[y]);
        }
    }
}
