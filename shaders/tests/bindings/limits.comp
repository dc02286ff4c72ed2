#version 450
// Each buffer is written behind another kind of limit.

layout(constant_id = 1200) const uint N = 0u;
layout(constant_id = 7) const int SIGNED = 0;

layout(binding = 0) buffer Constant { uint by_constant[]; };
layout(binding = 1) buffer Signed { uint by_signed[]; };
layout(binding = 2) buffer Loop { uint by_loop[]; };
layout(binding = 3) buffer Push { uint by_push[]; };
layout(binding = 4) buffer Data { uint by_data[]; };
layout(binding = 5) buffer Size { uint by_size[]; };
layout(binding = 6) buffer Literal { uint by_literal[]; };
layout(binding = 7) buffer Changed { uint by_changed[]; };
layout(binding = 8) buffer Early { uint after_return[]; };
layout(binding = 9) readonly buffer Counts { uint counts[]; };
layout(push_constant) uniform Constants { uint pushed; };

void main() {
    uint i = gl_GlobalInvocationID.x;
    if (i < N) by_constant[i] = 1u;
    if (int(i) < SIGNED) by_signed[i] = 1u;
    for (uint k = 0u; k < N; k++) by_loop[k] = 1u;
    if (i < pushed) by_push[i] = 1u;
    if (i < counts[i]) by_data[i] = 1u;
    if (i < by_size.length()) by_size[i] = 1u;
    if (all(lessThan(gl_GlobalInvocationID.xy, uvec2(4u)))) by_literal[i] = 1u;
    uvec2 changed = gl_GlobalInvocationID.xy;
    changed.x = pushed;
    if (changed.x < 4u) by_changed[i] = 1u;
    if (i >= N) return;
    after_return[i] = 1u;
}
