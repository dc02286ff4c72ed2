// Writes a hash to the depth attachment and to COLORS colour attachments.
#include "inputs.glsl"

layout(location = 0) flat in uint early;
#if COLORS > 0
layout(location = 0) out vec4 colors[COLORS];
#endif

void main() {
    uint hash = stir_late(stir(early, uint(gl_FragCoord.x) + 64u * uint(gl_FragCoord.y)));
    if (leaves_gaps && hash % 3u == 0u) {
        discard;
    }
    gl_FragDepth = float(hash >> 24) / 255.0;
#if COLORS > 0
    for (int index = 0; index < COLORS; index++) {
        colors[index] = unpackUnorm4x8(stir(hash, uint(index)));
    }
#endif
}
