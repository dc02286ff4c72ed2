// The two stages that can call a `look` function. Their bindings go by name.

layout(push_constant) uniform Constants { uint seed; };

#ifdef IN_VERTICES
layout(location = 0) flat out uint hash;

void main() {
    hash = look(look(seed));
    gl_Position = vec4(gl_VertexIndex == 1 ? 3.0 : -1.0, gl_VertexIndex == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
#else
layout(local_size_x = 16) in;
layout(constant_id = 1) const bool ADDS = false;
layout(set = 1, binding = 7, r32ui) uniform uimageBuffer target;
// No pass sets this, so the buffer gets a placeholder that counts as written.
layout(constant_id = 2) const bool COUNTS = false;
layout(set = 1, binding = 8) buffer Count { uint count; };

void main() {
    for (int index = int(gl_GlobalInvocationID.x); index < imageSize(target); index += 16) {
        uint hash = look(stir(seed, uint(index)));
        if (ADDS) {
            hash += imageLoad(target, index).x;
        }
        imageStore(target, index, uvec4(hash));
        if (COUNTS) {
            atomicAdd(count, 1u);
        }
    }
}
#endif
