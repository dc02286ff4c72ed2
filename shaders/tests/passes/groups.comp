#version 450
// Writes the number of workgroups on each axis, one in each byte.

layout(binding = 0) writeonly buffer Groups { uint groups; };

void main() {
    if (gl_WorkGroupID == uvec3(0)) groups = gl_NumWorkGroups.x | gl_NumWorkGroups.y << 8 | gl_NumWorkGroups.z << 16;
}
