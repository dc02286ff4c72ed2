// The image in which `core.comp` describes a kernel's centre. It has the light that is left in the cells around the
// lamp, and under those the three texels that `sharp.glsl` reads.

// The cells on each side of the lamp's own.
const int CENTRE_REACH = 2;
const int CORE_ROW = 2 * CENTRE_REACH + 1;
