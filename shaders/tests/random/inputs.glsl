// What every pass of a random graph reads. Each result is a hash of its inputs, so a wrong byte spreads.

layout(binding = 0) uniform sampler2D plain;
layout(binding = 1) uniform sampler2DArray layered;
layout(binding = 2, rgba8) uniform readonly image2D stored;
layout(binding = 3) readonly buffer Words { uint words[]; };
layout(binding = 4) uniform Block { uvec4 block[3]; };

layout(push_constant) uniform Constants {
    uint seed;
    bool leaves_gaps;
    bool reads_target;
    bool writes_commands;
    uint mips;
};

// Only with this can the graph see that the target may be read.
layout(constant_id = 0) const bool MAY_READ = false;

#include "stir.glsl"

uint stir_words(uint hash) {
    return stir(hash, words[hash % uint(words.length())]);
}

// The part that a raster pass reads in its vertex shader.
uint stir_early(uint hash) {
    hash = stir(hash, texelFetch(layered, ivec3(corner(hash), (hash >> 16) % 2u), 0));
    return stir_words(stir(hash, block[hash % 3u].x));
}

// The part that it reads in its fragment shader.
uint stir_late(uint hash) {
    vec2 place = unpackUnorm2x16(hash);
    hash = stir(hash, textureLod(plain, place, float(hash % mips)));
    return stir_words(stir(hash, imageLoad(stored, corner(hash))));
}
