// A software driver pays for every texel that it decodes, so the fragments of a 2x2 quad share what
// they read. A derivative is the difference between two of them, which hands each the other's value.

// -1 or 1 in each axis: the direction that leads out of this fragment's quad.
vec2 quad_away() {
    return vec2(ivec2(gl_FragCoord.xy) & 1) * 2.0 - 1.0;
}

// The value that the neighbour along `axis` gave.
vec4 swapped(vec4 value, int axis) {
    return value - quad_away()[axis] * (axis == 0 ? dFdxFine(value) : dFdyFine(value));
}
