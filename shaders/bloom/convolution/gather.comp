#version 450
// The three planes of the finished convolution, as a halo. Each workgroup takes one row of one view.
//
// Even in full floats, a transform leaves errors of about a ten-millionth of the brightest light all over the
// frame, and most of all in that light's own rows. Beside a sun they would show, so light that faint is dropped.

#include "bloom/source.glsl"
#include "workgroup.glsl"

layout(constant_id = 1) const bool IS_FAR = false;
layout(constant_id = 2) const bool ADDS_FAR = false;

// A row's errors stay below these shares of its own peak, of the frame's peak, and of the mean of all rows' peaks.
const vec3 ERROR_SHARES = vec3(4e-7, 1.6e-7, 1.5e-7);

layout(binding = 0) uniform sampler2DArray planes;
layout(binding = 1) uniform sampler2DArray far_halo;
layout(binding = 2) uniform sampler2D summary;
layout(binding = 3, rgba32f) uniform writeonly image2DArray halo;
layout(push_constant) uniform Constants {
    vec3 gain;
    // Where the first cell lies in a real row, whose second half is in the imaginary parts of its `points`.
    int first_cell;
    // Each has one beyond the view on every side.
    ivec2 cells;
    ivec2 far_cells;
    int points;
};

vec3 light_at(int point, int row, bool is_imaginary) {
    vec3 light;
    for (int channel = 0; channel < 3; channel++) {
        vec2 parts = texelFetch(planes, ivec3(point, row, 3 * int(gl_WorkGroupID.y) + channel), 0).xy;
        light[channel] = is_imaginary ? parts.y : parts.x;
    }
    return valid_light(light, 1e30);
}

// The last transform leaves it after the row.
vec3 peak_of(int row) {
    return light_at(points, row, false);
}

vec3 largest_error(int own_row) {
    vec3 peak = vec3(0.0), sum = vec3(0.0);
    for (int row = int(gl_LocalInvocationID.x); row < cells.y; row += int(gl_WorkGroupSize.x)) {
        vec3 of_row = peak_of(row);
        peak = max(peak, of_row), sum += of_row;
    }
    mat2x3 of_frame = sum_and_peak(sum, peak);
    return mat3(peak_of(own_row), of_frame[1], of_frame[0] / float(cells.y)) * ERROR_SHARES + 1e-30;
}

// The far part's halo at a cell, by a quadratic B-spline, which leaves no creases.
vec3 far_light(ivec2 cell) {
    vec2 position = 1.0 + (vec2(cell) - 0.5) * vec2(far_cells - 2) / vec2(cells - 2), past = fract(position);
    vec2 before = 0.5 * (1.0 - past) * (1.0 - past), after = 0.5 * past * past;
    mat3x2 weights = mat3x2(before, 1.0 - before - after, after);
    vec3 sum = vec3(0.0);
    for (int nth = 0; nth < 9; nth++) {
        ivec2 texel = clamp(ivec2(position) + ivec2(nth % 3, nth / 3) - 1, ivec2(0), far_cells - 1);
        sum += texelFetch(far_halo, ivec3(texel, gl_WorkGroupID.y), 0).rgb * (weights[nth % 3].x * weights[nth / 3].y);
    }
    return sum;
}

void main() {
    int row = int(gl_WorkGroupID.x);
    vec3 error = largest_error(row), scale = IS_FAR ? vec3(1.0) : gain * texelFetch(summary, ivec2(3, 0), 0).r;
    for (int cell = int(gl_LocalInvocationID.x); cell < cells.x; cell += int(gl_WorkGroupSize.x)) {
        int position = first_cell + cell;
        vec3 light = light_at(position < points ? position : position - points, row, position >= points);
        // The light comes back gradually, so that a halo's end has no edge.
        light *= clamp(1.25 * light / error - 1.0, 0.0, 1.0);
        if (ADDS_FAR) light += far_light(ivec2(cell, row));
        imageStore(halo, ivec3(cell, row, gl_WorkGroupID.y), vec4(light * scale, 0.0));
    }
}
