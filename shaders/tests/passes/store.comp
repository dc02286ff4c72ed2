#version 450
// Stores one colour in the texel of each workgroup.

layout(binding = 0, rgba8) uniform writeonly image2D target;
layout(push_constant) uniform Constants { vec4 color; };

void main() {
    imageStore(target, ivec2(gl_WorkGroupID), color);
}
