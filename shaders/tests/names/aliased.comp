#version 450
// One binding as two arrays, of which each reads only the element that suits it.

layout(binding = 0) uniform sampler2D planes[2];
layout(binding = 0) uniform samplerCube cubes[2];
layout(binding = 1) buffer Found { uint found[2]; };

void main() {
    found[0] = packUnorm4x8(textureLod(planes[0], vec2(0.5), 0.0));
    found[1] = packUnorm4x8(textureLod(cubes[1], vec3(1.0, 0.0, 0.0), 0.0));
}
