// Reads the first three textures of a table.
#extension GL_EXT_nonuniform_qualifier : require
#include "stir.glsl"

layout(binding = 0) uniform sampler2D textures[];

uint look(uint hash) {
    for (int nth = 0; nth < 3; nth++) {
        hash = stir(hash, texelFetch(textures[nth], corner(hash), 0));
    }
    return hash;
}
