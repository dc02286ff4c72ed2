#version 450
// Sizes a shared array by a workgroup whose size is a specialization constant.

layout(local_size_x_id = 0) in;

shared float values[gl_WorkGroupSize.x];

void main() {
    values[gl_LocalInvocationIndex] = 1.0;
}
