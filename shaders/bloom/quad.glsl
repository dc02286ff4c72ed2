// The fragments of a 2x2 quad can share what they read. A derivative is the difference between two of them, which
// hands each the other's value.

// -1 or 1 in each axis: the direction that leads out of this fragment's quad, on a driver whose quads start at even
// pixels. The software drivers' do.
vec2 even_quad_away() {
    return vec2(ivec2(gl_FragCoord.xy) & 1) * 2.0 - 1.0;
}

// The same on any device.
vec2 quad_away() {
    vec2 away = even_quad_away();
    return 0.5 * away * vec2(dFdxFine(away.x), dFdyFine(away.y));
}

// The value that the neighbour along `axis` gave.
vec4 swapped(vec4 value, int axis, vec2 away) {
    return value - away[axis] * (axis == 0 ? dFdxFine(value) : dFdyFine(value));
}
