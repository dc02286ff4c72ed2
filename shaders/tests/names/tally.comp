#version 450
// Counts its invocations.

layout(binding = 0) buffer Tally { uint count; };

void main() {
    atomicAdd(count, 1u);
}
