#version 450
// Takes a kernel's core out of its cells, which would blur it. The core is what the 5x5 pixels around the lamp have
// above the ring of pixels around them. One workgroup does it all.

#include "centre.glsl"
#include "kernel.glsl"

layout(local_size_x = 7, local_size_y = 7) in;

layout(binding = 2, rgba32f) uniform writeonly image2D centre;
layout(push_constant) uniform Constants {
    // The kernel's texels across a cell, and the pixels.
    vec2 cell;
    vec2 cell_pixels;
};

const int SIDE = 7, MIDDLE = 3;
// The core fades in between these shares of the light. A fainter one is not worth its time in the composite.
const vec2 FADE = vec2(0.02, 0.06);
// A core that has less than this share beside its own pixel counts as that pixel alone.
const float LEAST_SPREAD = 0.01;

shared vec3 pixels[SIDE * SIDE];
shared vec3 taken[SIDE * SIDE];

ivec2 offset_of(int index) {
    return ivec2(index % SIDE, index / SIDE) - MIDDLE;
}

bool is_in_ring(ivec2 offset) {
    return max(abs(offset.x), abs(offset.y)) == MIDDLE;
}

// 1 for the one of the four places of `sharp.glsl` that an offset is.
vec4 at_place(int offset) {
    return vec4(equal(ivec4(offset), ivec4(-2, -1, 1, 2)));
}

void main() {
    // Each invocation has the pixel at its offset, and the cell at the same offset.
    int own = int(gl_LocalInvocationIndex);
    ivec2 offset = offset_of(own);
    float scale = kernel_scale(0.0);
    pixels[own] = kernel_light(reader_for(cell / cell_pixels), vec2(offset)) * scale;
    vec3 in_cell = kernel_light(reader_for(cell), vec2(offset)) * scale;
    barrier();

    vec3 ring = vec3(0.0), core = vec3(0.0), core_in_cell = vec3(0.0);
    for (int nth = 0; nth < SIDE * SIDE; nth++) ring += is_in_ring(offset_of(nth)) ? pixels[nth] / float(8 * MIDDLE) : vec3(0.0);
    vec4 across = vec4(0.0), down = vec4(0.0);
    vec2 softness = kernel_softness(cell_pixels);
    for (int nth = 0; nth < SIDE * SIDE; nth++) {
        ivec2 pixel = offset_of(nth);
        vec3 light = is_in_ring(pixel) ? vec3(0.0) : max(pixels[nth] - ring, 0.0);
        vec2 away = vec2(pixel) - vec2(offset) * cell_pixels;
        core += light;
        core_in_cell += light * share_of_texel(away.x, cell_pixels.x, softness.x) * share_of_texel(away.y, cell_pixels.y, softness.y);
        across += brightness(light) * at_place(pixel.x), down += brightness(light) * at_place(pixel.y);
    }
    float fade = smoothstep(FADE.x, FADE.y, brightness(core));
    vec3 given = is_in_ring(offset) || offset == ivec2(0) ? vec3(0.0) : min(fade * core_in_cell, in_cell);
    taken[own] = given;
    barrier();

    if (offset == ivec2(0)) {
        // The lamp's own cell gives what the others have not.
        vec3 others = vec3(0.0);
        for (int nth = 0; nth < SIDE * SIDE; nth++) others += taken[nth];
        given = clamp(fade * core - others, vec3(0.0), in_cell);
        across /= max(brightness(core), FADE.x), down /= max(brightness(core), FADE.x);
        float kind = fade == 0.0 ? 0.0 : dot(across + down, vec4(1.0)) < LEAST_SPREAD ? 1.0 : 2.0;
        imageStore(centre, ivec2(0, CORE_ROW), vec4(others + given, kind));
        imageStore(centre, ivec2(1, CORE_ROW), across);
        imageStore(centre, ivec2(2, CORE_ROW), down);
    }
    if (!is_in_ring(offset)) imageStore(centre, offset + CENTRE_REACH, vec4(in_cell - given, 0.0));
}
