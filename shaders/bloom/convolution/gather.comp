#version 450
// The three planes of the finished convolution, as a halo. Each workgroup takes one row of one view.
//
// Even in full floats, a transform leaves errors of about a ten-millionth of the brightest light all over the
// frame, and most of all in that light's own rows. Beside a sun they would show, so light that faint is dropped.

#include "bloom/source.glsl"

layout(local_size_x = 64, local_size_x_id = 0) in;

// A row's errors stay below these shares of its own peak, of the frame's peak, and of the mean of all rows' peaks.
const vec3 ERROR_SHARES = vec3(2e-7, 6e-8, 1.5e-7);

layout(binding = 0) uniform sampler2DArray planes;
layout(binding = 1, rgba32f) uniform writeonly image2DArray halo;
layout(push_constant) uniform Constants {
    vec3 gain;
    // Where the first cell lies in a real row, whose second half is in the imaginary parts of its `points`.
    int first_cell;
    ivec2 cells;
    int points;
};

// What each invocation has found among its rows.
shared vec3 peaks[gl_WorkGroupSize.x];
shared vec3 sums[gl_WorkGroupSize.x];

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
        vec3 found = peak_of(row);
        peak = max(peak, found), sum += found;
    }
    peaks[gl_LocalInvocationID.x] = peak, sums[gl_LocalInvocationID.x] = sum;
    barrier();
    sum = vec3(0.0);
    for (uint other = 0u; other < gl_WorkGroupSize.x; other++) peak = max(peak, peaks[other]), sum += sums[other];
    return mat3(peak_of(own_row), peak, sum / float(cells.y)) * ERROR_SHARES + 1e-30;
}

void main() {
    int row = int(gl_WorkGroupID.x);
    vec3 error = largest_error(row);
    for (int cell = int(gl_LocalInvocationID.x); cell < cells.x; cell += int(gl_WorkGroupSize.x)) {
        int position = first_cell + cell;
        vec3 light = light_at(position < points ? position : position - points, row, position >= points);
        // The light comes back gradually, so that a halo's end has no edge.
        vec3 shown = clamp(1.25 * light / error - 1.0, 0.0, 1.0);
        imageStore(halo, ivec3(cell, row, gl_WorkGroupID.y), vec4(light * shown * gain, 0.0));
    }
}
