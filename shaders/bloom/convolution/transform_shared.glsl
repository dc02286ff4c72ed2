// Keeps the line in shared memory. Each size is a shader of its own, because MoltenVK before 1.3 cannot size
// a shared array by a specialization constant.

shared vec2 line[CAPACITY];

#include "transform.glsl"

vec2 get(int point) {
    return line[point];
}

void put(int point, vec2 value) {
    line[point] = value;
}

void wait_for_line() {
    barrier();
}
