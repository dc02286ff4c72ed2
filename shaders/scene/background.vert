#version 450
// One triangle behind everything, whose `position` is the direction in which each pixel looks.

#extension GL_GOOGLE_include_directive : require
#include "common.glsl"

layout(location = 0) out vec3 position;
layout(location = 1) out vec3 normal;
layout(location = 2) out vec4 tangent;
layout(location = 3) out vec4 uvs;
layout(location = 4) out vec4 color;
layout(location = 5) out mat4 moved_uvs;

// Parallel rays would all see one point, so they see what the default lens does: the tangent of half of 35 degrees.
const float PARALLEL_SLOPE = 0.315;

void main() {
    vec2 clip = vec2((gl_VertexIndex << 1) & 2, gl_VertexIndex & 2) * 2.0 - 1.0;
    mat4 rows = transpose(frame.clip_from_world);
    vec3 right = rows[0].xyz, down = rows[1].xyz;
    vec3 across = clip.x * right / dot(right, right) + clip.y * down / dot(down, down);
    position = frame.to_eye.w > 0.0 ? rows[3].xyz + across : PARALLEL_SLOPE * length(down) * across - frame.to_eye.xyz;
    normal = vec3(0.0, 0.0, 1.0);
    tangent = uvs = color = vec4(1.0);
    moved_uvs = mat4(0.0);
    gl_Position = vec4(clip, 0.0, 1.0);
}
