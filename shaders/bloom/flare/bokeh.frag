#version 450
// Blurs with the aperture's shape, as a lens does to what is out of focus.

#include "bloom/image.glsl"

#include "taps.glsl"

const int LARGEST_RADIUS = 6;

layout(push_constant) uniform Constants {
    // The source's texels that were drawn. The outermost are black.
    vec2 size;
    // For each row of the shape, in 8 bits each: its left end, its right end, and its weight. The last is empty.
    uint spans[2 * LARGEST_RADIUS + 2];
};

vec3 span_of(int row) {
    vec3 span = unpackUnorm4x8(spans[row + LARGEST_RADIUS]).xyz;
    return vec3((2.0 * span.xy - 1.0) * float(LARGEST_RADIUS), span.z);
}

// How much a span covers of the texel at `x` and of the next.
vec2 covered(vec3 span, float x) {
    return max(min(x + vec2(0.5, 1.5), span.y) - max(x + vec2(-0.5, 0.5), span.x), 0.0) * span.z;
}

void main() {
    vec2 texel = 1.0 / size_of(source), last = size - 0.5;
    vec3 sum = vec3(0.0);
    float total = 0.0;
    for (int row = -LARGEST_RADIUS; row <= LARGEST_RADIUS; row += 2) {
        vec3 upper = span_of(row), lower = span_of(row + 1);
        for (float x = floor(min(upper.x, lower.x) + 0.5); x - 0.5 < max(upper.y, lower.y); x += 2.0) {
            // One tap for four texels, at the middle of what the shape covers of them.
            vec2 above = covered(upper, x), below = covered(lower, x);
            vec2 across = paired(above + below), down = paired(vec2(above.x + above.y, below.x + below.y));
            sum += light_at(min(gl_FragCoord.xy + vec2(x + across.x, float(row) + down.x), last), texel) * across.y;
            total += across.y;
        }
    }
    color = vec4(min(sum / total, LARGEST), 0.0);
}
