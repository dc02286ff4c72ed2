#version 450
// Two arrays of bindings, whose lengths follow from a specialization constant.

layout(constant_id = 0) const int COUNT = 2;
layout(binding = 0) uniform sampler2D sources[COUNT];
layout(binding = 1) buffer Sum { vec4 sum; } sums[2 * COUNT - 1];

void main() {
    sums[0].sum = texelFetch(sources[0], ivec2(0), 0);
}
