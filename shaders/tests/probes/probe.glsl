// Each workgroup looks at one point, and writes what it finds there as four bytes.

layout(binding = 1) writeonly buffer Found { uint found[]; };
layout(push_constant) uniform Constants { vec4 points[8]; };

vec4 look(vec4 point);

void main() {
    found[gl_WorkGroupID.x] = packUnorm4x8(look(points[gl_WorkGroupID.x]));
}
