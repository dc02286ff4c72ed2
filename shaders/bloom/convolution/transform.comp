#version 450
// Transforms lines that fit in shared memory.

layout(constant_id = 1) const int CAPACITY = 1024;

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
