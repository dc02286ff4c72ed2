#version 450
// Blurs with the aperture's shape, as a lens does to what is out of focus.

#include "bloom/image.glsl"

#include "taps.glsl"

const int LARGEST_RADIUS = 6;

layout(push_constant) uniform Constants {
    // The source's texels that were drawn. The outermost are black.
    vec2 size;
    // For each row of the shape, in 8 bits each: its left end, its right end, and its weight.
    uint spans[2 * LARGEST_RADIUS + 1];
};

void main() {
    vec2 texel = 1.0 / size_of(source), last = size - 0.5;
    vec3 sum = vec3(0.0);
    float total = 0.0;
    for (int row = -LARGEST_RADIUS; row <= LARGEST_RADIUS; row++) {
        vec3 span = unpackUnorm4x8(spans[row + LARGEST_RADIUS]).xyz;
        vec2 ends = (2.0 * span.xy - 1.0) * float(LARGEST_RADIUS);
        for (float x = floor(ends.x + 0.5); x - 0.5 < ends.y; x += 2.0) {
            vec2 both = x + vec2(0.0, 1.0), pair = paired(max(min(both + 0.5, ends.y) - max(both - 0.5, ends.x), 0.0));
            sum += light_at(min(gl_FragCoord.xy + vec2(x + pair.x, row), last), texel) * (pair.y * span.z);
            total += pair.y * span.z;
        }
    }
    color = vec4(min(sum / total, LARGEST), 0.0);
}
