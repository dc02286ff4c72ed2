// The ghosts' coarse grid.

// The running sums along a row have this many steps for each texel, after a first one of 0.
const int STEPS = 4;
// The texels on each side of the view, for the blur of a lamp near the edge. The outermost stay black.
const int MARGIN = 11;

vec2 unpacked(uint size) {
    return vec2(size & 0xffffu, size >> 16);
}
