#version 450
#extension GL_EXT_buffer_reference : require
// Copies a number from the address in its push constants.

layout(buffer_reference, buffer_reference_align = 4) readonly buffer Source { uint number; };
layout(push_constant) uniform Constants { Source source; };
layout(binding = 0) writeonly buffer Target { uint target; };

void main() {
    target = source.number;
}
