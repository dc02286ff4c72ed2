#version 450
// The first pass of the frame that frame.hlsl, frame.slang and frame.wgsl also hold.
// It paints a pattern of 4 by 4 texels, and finds the corners of a strip that leaves out the last column.

layout(local_size_x = 4, local_size_y = 4) in;

layout(set = 0, binding = 1) writeonly buffer OutCorners { vec4 outCorners[]; };
layout(set = 2, binding = 3, rgba8) writeonly uniform image2D outPattern;

void main() {
    uvec2 id = gl_GlobalInvocationID.xy;
    imageStore(outPattern, ivec2(id), vec4(vec2(id) * vec2(10.0, 20.0), 30.0, 0.0) / 255.0);
    if (id.x < 2u && id.y < 2u) outCorners[2u * id.y + id.x] = vec4(vec2(id) * vec2(1.5, 2.0) - 1.0, 0.0, 1.0);
}
