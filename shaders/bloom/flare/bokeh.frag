#version 450
// Blurs with the aperture's shape, as a lens does to what is out of focus.

#include "bloom/image.glsl"

#include "grid.glsl"

layout(constant_id = 0) const float LARGEST = 65504.0;

layout(binding = 0) uniform Image sums;
layout(push_constant) uniform Constants {
    // The grid's size without its margins, in twice 16 bits.
    uint size;
    int count;
    // The shape as horizontal spans, in 8 bits each: its row, the steps to its left end and to its right, and its weight.
    int spans[30];
};
layout(location = 0) out vec4 color;

void main() {
    ivec2 own = ivec2(gl_FragCoord.xy) - MARGIN, last = unpacked(size) * ivec2(STEPS, 1) - ivec2(0, 1);
    int middle = STEPS * own.x + STEPS / 2, total = 0;
    vec3 sum = vec3(0.0);
    for (int nth = 0; nth < count; nth++) {
        int span = spans[nth], row = own.y + bitfieldExtract(span, 0, 8), weight = bitfieldExtract(span, 24, 8);
        ivec2 ends = ivec2(bitfieldExtract(span, 8, 8), bitfieldExtract(span, 16, 8));
        total += (ends.y - ends.x) * weight;
        ends = clamp(middle + ends, 0, last.x);
        int inside = clamp(row, 0, last.y);
        vec3 light = fetch(sums, ivec2(ends.y, inside)).rgb - fetch(sums, ivec2(ends.x, inside)).rgb;
        sum += light * float(row == inside ? weight : 0);
    }
    color = vec4(clamp(sum * (float(STEPS) / float(total)), 0.0, LARGEST), 0.0);
}
