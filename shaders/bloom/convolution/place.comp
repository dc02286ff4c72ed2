#version 450
// The kernel in cells, as rows that are ready to transform, and the light in each row. Each workgroup takes one.

#include "centre.glsl"
#include "kernel.glsl"
#include "veil.glsl"
#include "workgroup.glsl"

layout(constant_id = 1) const uint PART = 0u;

// All of an image, or all but its core.
const uint PART_WHOLE = 0u;
const uint PART_WITHOUT_CORE = 1u;
// An aperture's kernel has no end. It is cut into a near part, and a far one in larger cells.
const uint PART_NEAR = 2u;
const uint PART_FAR = 3u;

layout(binding = 2) uniform sampler2D centre;
layout(binding = 3, rg32f) uniform writeonly image2DArray planes;
layout(binding = 4, r32f) uniform writeonly image2D row_sums;
layout(push_constant) uniform Constants {
    // In the kernel's texels.
    vec2 cell;
    // The cells on each side of the centre.
    ivec2 reach;
    int points;
    // Where the near part ends, in the kernel's texels.
    float near_end;
    float blades;
    float rotation;
    float roundness;
    float wear;
    float dispersion;
    uint is_open;
};

Reader reader;
float half_height, scale;

vec3 light_at(ivec2 offset) {
    if (PART == PART_WITHOUT_CORE && max(abs(offset.x), abs(offset.y)) <= CENTRE_REACH) {
        return texelFetch(centre, offset + CENTRE_REACH, 0).rgb;
    }
    if (PART < PART_NEAR) return kernel_light(reader, vec2(offset)) * scale;

    vec2 point = vec2(offset) * cell;
    float far = smoothstep(0.55 * near_end, near_end, length(point)), share = PART == PART_FAR ? far : 1.0 - far;
    // The kernel is cut off at the view's size. Other borders bring that edge into the view, and the rays back into it.
    vec2 kept = 1.0 - smoothstep(0.4, 1.0, abs(vec2(offset)) / vec2(reach + 1));
    if (PART == PART_FAR && is_open == 0u) share *= kept.x * kept.y;
    if (share == 0.0) return vec3(0.0);
    Lens lens = Lens(blades, rotation, roundness, wear, dispersion, is_open != 0u ? 1.05 : 0.55);
    vec3 beyond = veil(point / half_height, cell.y / half_height, lens);
    return (kernel_light(reader, vec2(offset)) + beyond * (cell.x * cell.y)) * (share * scale);
}

void main() {
    reader = reader_for(cell), half_height = 0.5 * float(textureSize(kernel, 0).y - 1);
    scale = kernel_scale(PART < PART_NEAR ? 0.0 : light_in_veil(wear) * half_height * half_height);
    int row = int(gl_WorkGroupID.x);
    vec3 sum = vec3(0.0);
    for (int point = int(gl_LocalInvocationID.x); point < points; point += int(gl_WorkGroupSize.x)) {
        // The second half of the row is the imaginary part.
        mat2x3 parts = mat2x3(0.0);
        for (int part = 0; part < 2 && point + part * points <= 2 * reach.x; part++) {
            vec3 light = min(light_at(ivec2(point + part * points, row) - reach), 3.0);
            parts += outerProduct(light, vec2(1 - part, part));
        }
        sum += parts[0] + parts[1];
        for (int channel = 0; channel < 3; channel++) {
            imageStore(planes, ivec3(point, row, channel), vec4(parts[0][channel], parts[1][channel], 0.0, 0.0));
        }
    }
    float light = brightness(sum_of_all(sum));
    if (gl_LocalInvocationID.x == 0u) imageStore(row_sums, ivec2(0, row), vec4(light));
}
