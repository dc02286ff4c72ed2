#version 450
// Sizes a shared array by a specialization constant.

layout(constant_id = 0) const int LENGTH = 4;

shared float values[LENGTH];

void main() {
    values[gl_LocalInvocationIndex] = 1.0;
}
