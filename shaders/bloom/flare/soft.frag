#version 450
// Finishes the soft blur of the lamps, which `lamps.comp` has done along each row.

#include "bloom/image.glsl"

#include "grid.glsl"

layout(constant_id = 0) const float LARGEST = 65504.0;

layout(binding = 0) uniform Image sums;
layout(push_constant) uniform Constants {
    // The grid's size without its margins, in twice 16 bits.
    uint size;
    float radius;
};
layout(location = 0) out vec4 color;

void main() {
    ivec2 grid = unpacked(size), own = ivec2(gl_FragCoord.xy) - ivec2(grid.x + 2 * MARGIN, 0);
    int middle = middle_of_soft(own.y), reach = int(soft_reach(radius));
    vec3 sum = vec3(0.0);
    for (int row = max(middle - reach, 0); row <= min(middle + reach, grid.y - 1); row++) {
        sum += fetch(sums, ivec2(STEPS * grid.x + 1 + own.x, row)).rgb * soft_weight(row - middle, radius);
    }
    color = vec4(min(sum, LARGEST), 0.0);
}
