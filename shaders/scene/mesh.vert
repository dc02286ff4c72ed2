#version 450
// Morphs, skins and places a vertex.

#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(location = 0) in vec3 rest_position;
layout(location = 1) in vec3 rest_normal;
layout(location = 2) in vec4 rest_tangent;
layout(location = 3) in vec4 vertex_uvs;
layout(location = 4) in vec4 vertex_color;
layout(location = 5) in mat3x4 instance_rows;
layout(location = 8) in vec2 anchor;
layout(location = 9) in uvec2 first_joint_and_weight;

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec4 tangent;
layout(location = 3) out vec4 uvs;
layout(location = 4) out vec4 color;
// With MOVING_UVS, the UVs of each texture slot, two in a column.
layout(location = 5) out mat4 moved_uvs;

// This frame's joint matrices, three rows each; morph weights, one in each x; and the UV placements that move.
layout(set = 0, binding = 1) readonly buffer Pose { vec4 pose[]; };
// For each vertex, its joints with their weights, and then each morph target's offsets.
layout(set = 1, binding = 8) readonly buffer Deform { uint words[]; };

const uint NO_SKIN = 0xffffffffu;

vec3 offset_at(uint word) {
    return uintBitsToFloat(uvec3(words[word], words[word + 1], words[word + 2]));
}

vec2 moved_uv(uint slot) {
    uint first = draw.first_placement + 3 * slot;
    return vertex_uvs * mat2x4(pose[first], pose[first + 1]) + pose[first + 2].xy;
}

void main() {
    mat3x4 rows = instance_rows;
    position = rest_position;
    normal = rest_normal;
    tangent = rest_tangent;

    if (DEFORMED) {
        uint target_words = 3 * draw.morph_attributes;
        uint vertex_words = 2 * draw.influences + target_words * draw.morph_targets;
        uint word = draw.first_deform_word + (uint(gl_VertexIndex) - draw.first_vertex) * vertex_words;
        if (first_joint_and_weight.x != NO_SKIN) {
            rows = mat3x4(0.0);
            for (uint i = 0; i < draw.influences; i++) {
                uint joint = first_joint_and_weight.x + 3 * words[word + 2 * i];
                rows += mat3x4(pose[joint], pose[joint + 1], pose[joint + 2]) * uintBitsToFloat(words[word + 2 * i + 1]);
            }
        }
        word += 2 * draw.influences;
        for (uint i = 0; i < draw.morph_targets; i++, word += target_words) {
            float weight = pose[first_joint_and_weight.y + i].x;
            position += weight * offset_at(word);
            if (draw.morph_attributes > 1) normal += weight * offset_at(word + 3);
            if (draw.morph_attributes > 2) tangent.xyz += weight * offset_at(word + 6);
        }
    }

    position = vec4(position, 1.0) * rows;
    // Cofactors turn normals as the inverse transpose does, and still exist when a scale is 0.
    mat3 axes = transpose(mat3(rows));
    axes /= max(length(axes[0]) + length(axes[1]) + length(axes[2]), 1e-30);
    mat3 cofactors = mat3(cross(axes[1], axes[2]), cross(axes[2], axes[0]), cross(axes[0], axes[1]));
    float mirror = dot(cofactors[0], axes[0]) < 0.0 ? -1.0 : 1.0;
    normal = unit(cofactors * normal) * mirror;
    tangent = vec4(unit(axes * tangent.xyz), tangent.w * mirror);
    uvs = vertex_uvs;
    color = vertex_color;
    if (MOVING_UVS) {
        moved_uvs = mat4(moved_uv(0), moved_uv(1), moved_uv(2), moved_uv(3), moved_uv(4), moved_uv(5), moved_uv(6), 0.0, 0.0);
    }

    if (OVERLAY) {
        vec2 place = anchor + position.xy / vec2(frame.aspect, 1.0);
        gl_Position = vec4(2.0 * place.x - 1.0, 1.0 - 2.0 * place.y, 1.0, 1.0);
    } else {
        gl_Position = (FROM_SUN ? frame.shadow_from_world : frame.clip_from_world) * vec4(position, 1.0);
    }
    gl_PointSize = 1.0;
}
