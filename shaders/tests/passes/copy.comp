#version 450
// Copies a word from binding 1 to binding 0.

layout(binding = 0) writeonly buffer Target { uint target; };
layout(binding = 1) readonly buffer Source { uint source; };

void main() {
    target = source;
}
