#version 460
// One mip of the depth pyramid, for a device that cannot bind them all.
#include "pyramid.glsl"

layout(binding = 1, r32f) writeonly uniform image2D mip;

void main() {
    ivec2 texel = ivec2(gl_GlobalInvocationID), size = imageSize(mip);
    if (all(lessThan(texel, size))) imageStore(mip, texel, vec4(farthest_under(texel, size)));
}
