#version 450
// Writes hashes of what it reads through every kind of view.

layout(local_size_x = 16) in;
layout(binding = 0) uniform samplerCube cube;
layout(binding = 1) uniform sampler3D volume;
layout(binding = 2) uniform sampler2DArray one_layer;
layout(binding = 3) uniform usampler2D bits;
layout(binding = 4) uniform usampler2D stencil;
layout(binding = 5) uniform sampler2D pair[2];
layout(binding = 6) writeonly buffer Target { uint target[]; };

layout(push_constant) uniform Constants { uint seed; };

#include "stir.glsl"

void main() {
    for (uint index = gl_GlobalInvocationID.x; index < target.length(); index += 16u) {
        uint hash = stir(seed, index);
        hash = stir(hash, textureLod(cube, unpackUnorm4x8(hash).xyz - 0.49, 0.0));
        hash = stir(hash, textureLod(volume, unpackUnorm4x8(hash).xyz, 0.0));
        hash = stir(hash, texelFetch(one_layer, ivec3(corner(hash), 0), 0));
        hash = stir(hash, texelFetch(bits, corner(hash), 0).x);
        hash = stir(hash, texelFetch(stencil, corner(hash), 0).x);
        target[index] = stir(stir(hash, texelFetch(pair[0], corner(hash), 0)), texelFetch(pair[1], corner(hash), 0));
    }
}
