#version 450
// The glow on the ghosts' coarse grid, as running sums along each row, so that two reads give the light in any span.
// After those come the row's soft texels.
//
// The glow fades towards the frame's edge, so that no ghost goes out all at once. Each workgroup takes one row.

#define LAYER gl_WorkGroupID.y
#include "bloom/image.glsl"

#include "grid.glsl"
#include "taps.glsl"

layout(local_size_x = 64, local_size_x_id = 2) in;

// The share of the view's shorter side over which a lamp fades.
const float FADE = 0.12;
const int MOST_COLUMNS = 512;

layout(binding = 1, rgba32f) uniform writeonly image2DArray sums;
layout(push_constant) uniform Constants {
    // The view's corner in the glow, and its size.
    vec4 view;
    ivec2 size;
    // The glow's texels across one of the grid's.
    float texel;
    float radius;
};

shared vec3 lights[MOST_COLUMNS];
// Of the run of columns that each invocation adds up.
shared vec3 totals[128];

// The tap for the texels at `position` and after it, under a tent with an area of 1. A texel beyond `end` counts
// for nothing. Tents that lie their `reach` apart take each texel's light exactly once.
vec2 under_tent(float position, float centre, float reach, float end) {
    vec2 weights = max(1.0 - abs(position + vec2(0.0, 1.0) - centre) / reach, 0.0) / reach;
    return paired(position + 1.0 > end ? vec2(weights.x, 0.0) : weights);
}

vec3 lamps_at(vec2 place, vec4 frame, float reach) {
    vec2 centre = 0.5 * frame.zw + place * reach, scale = 1.0 / size_of(source);
    // A lamp on the edge also lights the texels just inside it.
    vec2 inside = min(centre, frame.zw - centre) - 0.5 * reach;
    vec2 fade = smoothstep(0.0, 1.0, inside / (FADE * min(frame.z, frame.w)));

    vec2 first = max(floor(centre - reach + 0.5), 0.0) + 0.5, last = ceil(frame.zw) - 0.5;
    vec2 end = fade.x * fade.y > 0.0 ? min(centre + reach, last) : vec2(0.0);
    vec3 sum = vec3(0.0);
    for (float y = first.y; y <= end.y; y += 2.0) {
        vec2 down = under_tent(y, centre.y, reach, last.y);
        for (float x = first.x; x <= end.x; x += 2.0) {
            vec2 across = under_tent(x, centre.x, reach, last.x);
            sum += light_at(frame.xy + vec2(x + across.x, y + down.x), scale) * (across.y * down.y);
        }
    }
    return sum * (fade.x * fade.y);
}

void store(int column, vec3 sum) {
    imageStore(sums, ivec3(column, gl_WorkGroupID.xy), vec4(sum, 0.0));
}

void main() {
    int own = int(gl_LocalInvocationID.x), invocations = int(gl_WorkGroupSize.x);
    for (int column = own; column < size.x; column += invocations) {
        lights[column] = lamps_at(vec2(column, gl_WorkGroupID.x) + 0.5 - 0.5 * vec2(size), view, texel);
    }
    barrier();

    for (int soft = own; soft < soft_size(size).x; soft += invocations) {
        int middle = middle_of_soft(soft), reach = int(soft_reach(radius));
        vec3 sum = vec3(0.0);
        for (int column = max(middle - reach, 0); column <= min(middle + reach, size.x - 1); column++) {
            sum += lights[column] * soft_weight(column - middle, radius);
        }
        store(STEPS * size.x + 1 + soft, sum);
    }

    int run = (size.x + invocations - 1) / invocations, first = own * run, end = min(first + run, size.x);
    vec3 total = vec3(0.0);
    for (int column = first; column < end; column++) total += lights[column];
    totals[own] = total;
    barrier();

    // Each sum is added up in the same order as the next, so two with only black between them are exactly equal.
    precise vec3 before = vec3(0.0), within = vec3(0.0);
    for (int other = 0; other < own; other++) before += totals[other];
    if (own == 0) store(0, before);
    for (int column = first; column < end; column++) {
        for (int step = 1; step <= STEPS; step++) {
            precise vec3 sum = before + (within + lights[column] * (float(step) / float(STEPS)));
            store(STEPS * column + step, sum);
        }
        within += lights[column];
    }
}
