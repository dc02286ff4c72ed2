// The ghosts' coarse grid. Its lamps are blurred twice: with the aperture's shape for the ghosts, and softly for the ring.

#include "bloom/packed_size.glsl"

// The running sums along a row have this many steps for each texel, after a first one of 0.
const int STEPS = 4;
// The texels on each side of the view, for the blur of a lamp near the edge. The two outermost stay black.
const int MARGIN = 12;
// The grid's texels across a soft one. In each image, the soft ones lie to the right of the others.
const int SOFT_TEXEL = 3;

// The soft texels that cover a grid and its margins.
ivec2 soft_size(ivec2 size) {
    return (size + 2 * MARGIN + SOFT_TEXEL - 1) / SOFT_TEXEL;
}

// The grid's texel in the middle of a soft one, along one axis.
int middle_of_soft(int texel) {
    return SOFT_TEXEL * texel + SOFT_TEXEL / 2 - MARGIN;
}

// The soft blur along one axis, with an area of 1. It is about as wide as a shape of this radius.
float soft_reach(float radius) {
    return 1.45 * radius;
}

float soft_weight(int away, float radius) {
    float reach = soft_reach(radius), rest = 1.0 - float(away * away) / (reach * reach);
    return rest * rest * (15.0 / 16.0) / reach;
}
