// The hash of the random graphs.

uint stir(uint hash, uint value) {
    hash = (hash ^ value) * 0x9e3779b1u;
    return hash ^ (hash >> 15);
}

uint stir(uint hash, vec4 texel) {
    return stir(hash, packUnorm4x8(texel));
}

// The smallest mip is 4x3.
ivec2 corner(uint hash) {
    return ivec2(hash % 4u, (hash >> 8) % 3u);
}
