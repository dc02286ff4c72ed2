// What the image of a lens's starburst and the veil beyond it agree on.

// The width of the haze's veil, in half heights of the image.
const float VEIL_WIDTH = 0.028;
// Brings the image's light into the middle of the range of half floats.
const float STARBURST_GAIN = 256.0;
