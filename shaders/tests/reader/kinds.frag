#version 460
#extension GL_ARB_sparse_texture2 : require
#extension GL_EXT_nonuniform_qualifier : require
#extension GL_EXT_samplerless_texture_functions : require
// Descriptors of many kinds, each used in its own way.

layout(constant_id = 0) const bool DEBUG = false;

layout(binding = 0) uniform Camera { vec3 eye; layout(row_major) mat2x3 skew; } camera;
layout(binding = 1) buffer Counter { uint count; };
layout(binding = 2) readonly buffer Lights { uint light_count; vec4 lights[]; };
layout(binding = 3) uniform Bones { mat4 bones[64]; } skins[2];
layout(set = 1, binding = 0) uniform texture2D shadow;
layout(set = 1, binding = 1) uniform samplerShadow comparison;
layout(set = 1, binding = 2) uniform texture2DMS measured;
layout(set = 1, binding = 3) uniform isampler2DArray sparse;
layout(set = 1, binding = 4) uniform usamplerBuffer table;
layout(set = 1, binding = 5, r32ui) uniform uimageBuffer tally;
layout(set = 1, binding = 6, rgba16f) writeonly uniform image3D volume;
layout(set = 1, binding = 7, input_attachment_index = 0) uniform subpassInput below;
layout(set = 2, binding = 0) uniform sampler2D flat_maps[2];
layout(set = 2, binding = 0) uniform samplerCube cube_maps[2];
layout(set = 2, binding = 1) uniform sampler2D all_maps[];
layout(set = 2, binding = 2) uniform sampler2D grid[2][3];
layout(set = 2, binding = 3) uniform sampler2D only_in_debug;
layout(set = 2, binding = 4) uniform sampler2D unused;
layout(push_constant) uniform Constants { layout(offset = 16) vec4 weights[11]; };

layout(location = 0) flat in int index;
layout(location = 0) out vec4 color;
layout(location = 1) out vec4 never_written;
layout(location = 2) out vec4 pair[2];
layout(location = 4) out vec4 debug;

vec4 gather(sampler2D map) {
    return textureGather(map, vec2(0.5));
}

void main() {
    color = vec4(camera.eye, atomicAdd(count, 1u)) + lights.length() + skins[1].bones[index][0] + weights[index];
    color += texture(sampler2DShadow(shadow, comparison), vec3(0.5)) + textureSamples(measured);
    ivec4 texel;
    color += sparseTextureARB(sparse, vec3(0.5), texel) + vec4(texelFetch(table, 0)) + imageAtomicAdd(tally, 0, 1u);
    imageStore(volume, ivec3(0), subpassLoad(below));
    pair[index] = gather(flat_maps[0]) + texture(cube_maps[1], vec3(1.0));
    color += gather(all_maps[nonuniformEXT(index)]) + gather(grid[1][1]);
    if (DEBUG) debug = gather(only_in_debug) + gather(flat_maps[1]);
}
