#version 450
// Copies a number from set 2 to set 1.

layout(set = 1, binding = 0) buffer Target { uint target; };
layout(set = 2, binding = 0) uniform Source { uint source; };

void main() {
    target = source;
}
